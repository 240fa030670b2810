# pip reads the dependencies from pyproject.toml, so none is listed twice.
name: drlib
channels:
  - conda-forge
dependencies:
  - python=3.11  # Binder reads only an exact version, and otherwise takes 3.10
  - pip
  - pip:
      - .
