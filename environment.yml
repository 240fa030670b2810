# pip reads the dependencies from pyproject.toml, so none is listed twice.
name: drlib
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - pip:
      - .
