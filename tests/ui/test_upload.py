from drlib.ui.upload import Upload


def test_a_piece_that_is_sent_again_counts_once_and_is_answered_twice(monkeypatch):
    received, answers = [], []
    upload = Upload(received.append)
    monkeypatch.setattr(upload, "send", answers.append)
    for n, piece in enumerate([b"a", b"b", b"c"]):
        message = {"do": "piece", "id": n, "name": "x.csv", "first": n == 0, "last": n == 2}
        for _ in range(2):
            upload._take(message, [piece])
    assert received == [{"x.csv": b"abc"}]
    assert answers == [{"do": "taken", "fits": True}] * 6
