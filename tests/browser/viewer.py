"""A viewer without a browser: it speaks to a page's kernel as the page would."""

import json
import os
import re
import struct
import urllib.error
import urllib.request
import uuid

import websocket

DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def status(url, **headers):
    try:
        with DIRECT.open(urllib.request.Request(url, headers=headers), timeout=60) as response:
            return response.status
    except urllib.error.HTTPError as error:
        error.close()
        return error.code


def page_of(url, name):
    with DIRECT.open(f"{url}voila/render/{name}.ipynb", timeout=120) as response:
        return response.read().decode()


def kernel_of(page):
    return re.search(r'"kernelId": "([\w-]+)"', page)[1]


def end_kernel(url, kernel):
    headers = {"Cookie": "_xsrf=00", "X-XSRFToken": "00"}
    address = f"{url}voila/api/shutdown/{kernel}"
    DIRECT.open(urllib.request.Request(address, b"", headers), timeout=60).close()


def running_first(code, folder):
    """The environment in which a server and its kernels each run that code as they start."""
    (folder / "sitecustomize.py").write_text(code, encoding="utf-8")
    path = filter(None, [str(folder), os.environ.get("PYTHONPATH")])
    return {"PYTHONPATH": os.pathsep.join(path)}


def flat_month(kwh):
    """A file to upload, with the same use in every hour."""
    rows = "".join(f"2024-01-{1 + n // 24:02} {n % 24:02}:00,{kwh}\n" for n in range(24 * 31))
    return f"time,kwh\n{rows}".encode()


class Viewer:
    def __init__(self, url, name):
        self.kernel = kernel_of(page_of(url, name))
        self.url, self.session = url, uuid.uuid4().hex
        address = f"ws{url[4:]}api/kernels/{self.kernel}/channels?session_id={self.session}"
        self.socket = websocket.create_connection(address, timeout=120, skip_utf8_validation=True)
        control = {"comm_id": uuid.uuid4().hex, "target_name": "jupyter.widget.control", "data": {}}
        self.send("comm_open", control, {"version": "1.0.0"})
        self.widgets = {}
        self.tell(control["comm_id"], {"method": "request_states"})

    def send(self, kind, content, metadata=None, buffer=None):
        header = {"msg_id": uuid.uuid4().hex, "msg_type": kind, "session": self.session}
        header |= {"username": "", "version": "5.3", "date": "2026-01-01T00:00:00Z"}
        message = {"header": header, "parent_header": {}, "metadata": metadata or {}}
        text = json.dumps(message | {"content": content, "channel": "shell"})
        if buffer is None:
            self.socket.send(text)
        else:
            self.socket.send_binary(
                struct.pack("!3I", 2, 12, 12 + len(text)) + text.encode() + buffer
            )
        return header["msg_id"]

    def tell(self, widget, data, buffer=None):
        """Send a message to a widget, and take in all that follows until the kernel is idle."""
        sent = self.send("comm_msg", {"comm_id": widget, "data": data}, buffer=buffer)
        while True:
            message = json.loads(self.socket.recv())
            content = message["content"]
            update = content.get("data", {})
            if update.get("method") == "update_states":
                self.widgets = {key: entry["state"] for key, entry in update["states"].items()}
            elif update.get("method") in ("update", "echo_update"):
                self.widgets.get(content["comm_id"], {}).update(update["state"])
            is_mine = message["parent_header"].get("msg_id") == sent
            if is_mine and content.get("execution_state") == "idle":
                return

    def find(self, test):
        return next(key for key, state in self.widgets.items() if test(state))

    def slide(self, share):
        """Put the main slider that share of the way along."""
        box = self.widgets[self.find(lambda state: "dr-main" in state.get("_dom_classes", []))]
        key = box["children"][0].removeprefix("IPY_MODEL_")
        slider = self.widgets[key]
        if "index" in slider:
            state = {"index": round(share * (len(slider["_options_labels"]) - 1))}
        else:
            steps = round(share * (slider["max"] - slider["min"]) / slider["step"])
            state = {"value": slider["min"] + steps * slider["step"]}
        self.tell(key, {"method": "update", "state": state, "buffer_paths": []})

    def open_link(self, query):
        toolbar = self.find(lambda state: state.get("part") == "toolbar")
        self.tell(toolbar, {"method": "custom", "content": {"do": "open", "query": query}})

    def finish(self):
        """Ask for the rest of a dashboard that has given a provisional answer."""
        panel = self.find(lambda state: any(b["type"] == "answer" for b in state.get("blocks", [])))
        while ticket := self.widgets[panel]["ticket"]:
            self.tell(panel, {"method": "custom", "content": {"do": "next", "ticket": ticket}})

    def upload(self, name, content):
        piece = {"do": "piece", "name": name, "first": True, "last": True}
        widget = self.find(lambda state: state.get("part") == "upload")
        self.tell(widget, {"method": "custom", "content": piece}, content)

    def blocks(self):
        return [block for state in self.widgets.values() for block in state.get("blocks", [])]

    def answer(self):
        return next(b["text"] for b in self.blocks() if b["type"] in ("answer", "problem"))

    def leave(self):
        self.socket.close()
        self.socket.shutdown()
        end_kernel(self.url, self.kernel)
