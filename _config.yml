title: Population models, checked
author: The popsrc contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_build, ".*", "**/__pycache__"]

# popsrc.sphinxext runs the chapters under papermill and fills this cache with their outputs.
execute:
  execute_notebooks: cache
  stderr_output: remove

# The address comes from `popsrc build --repository`, GITHUB_REPOSITORY or the origin remote.
repository:
  url: ""

html:
  extra_footer: Text under CC BY 4.0, code under the MIT licence.

bibtex_bibfiles: [chapters/references.bib]

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

sphinx:
  recursive_update: true
  extra_extensions: [popsrc.sphinxext, sphinx.ext.autodoc, sphinx.ext.napoleon]
  config:
    language: en_GB
    myst_heading_anchors: 4
    bibtex_reference_style: author_year
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_use_ivar: true
    napoleon_use_param: false
    napoleon_use_rtype: false
    html_theme_options:
      # Otherwise the theme has two search boxes, and its menu button does nothing on a phone.
      navbar_persistent: []
      use_fullscreen_button: false
