"""Builds the site from the project's folder: ``sphinx-build -W -c docs . site``."""

project = html_title = "corridor-mip"
root_doc = "docs/index"
include_patterns = ["README.md", "docs/*.md", "notebooks/*.ipynb"]
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_show_copyright = False

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
nb_execution_mode = "off"  # the notebooks are stored with their output, and CI runs them

default_role = "py:obj"
autodoc_default_options = {"members": True, "inherited-members": "LpSolver, BaseException"}
autodoc_typehints = "none"  # many name internal types, and the text says more
napoleon_use_ivar = True
napoleon_use_param = False
