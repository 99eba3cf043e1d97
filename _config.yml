# `ehlib book` and `jupyter-book build .` both build with these settings. Our Sphinx extension runs the notebooks
# through papermill, and gathers their pages with those of book/ under the names that _toc.yml lists.
title: "Linear Power Control: an Executable Companion"
author: the ehlib contributors
copyright: "2026"
only_build_toc_files: true

execute:
  execute_notebooks: "off"

parse:
  myst_enable_extensions: [attrs_block, colon_fence, deflist, dollarmath]

repository:
  url: ""

latex:
  use_jupyterbook_latex: false

sphinx:
  local_extensions:
    ehlib_sphinx: .
  config:
    # Jupyter Book's own list, less those unused here: sphinx_thebe, for one, throws an error on every page.
    extensions:
      - ehlib_sphinx  # first, since it chooses the copy of ehlib and listens for warnings
      - jupyter_book
      - matplotlib.sphinxext.plot_directive
      - myst_nb
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - sphinx_book_theme
      - sphinx_comments
      - sphinx_copybutton
      - sphinx_design
      - sphinx_external_toc
      - sphinx_multitoc_numbering
      - ehlib.publish.build.paper_map
      - ehlib.publish.build.typography
    language: en
    myst_heading_anchors: 3
    autodoc_typehints: none
    napoleon_use_ivar: true
    napoleon_use_rtype: false
    plot_pre_code: "from ehlib.publish import plots; plots.apply()"  # the book's style, whatever the user's own is
    plot_include_source: true
    plot_formats: [[png, 200]]
    plot_html_show_formats: false
    plot_html_show_source_link: false
    default_role: code
    suppress_warnings: [misc.highlighting_failure]  # a listing may hold a user's text, and is then shown all the same
    copybutton_exclude: .linenos, .gp, .go
    html_static_path: [_static]
    html_css_files: [book.css, explorer.css]
    html_js_files: [drawer.js, floor.js, explorer-panels.js, explorer.js]
    html_extra_path: [files]
    html_copy_source: false
    html_use_index: false
    html_show_search_summary: false  # summaries are fetched, which a page opened from disk may not do
    html_context: {default_mode: auto}
    html_theme_options:
      extra_footer: >-
        An independent companion, written by language models. The paper's authors have not reviewed or endorsed it.
      navbar_persistent: []
      use_download_button: false
      use_fullscreen_button: false
    mathjax_path: mathjax/tex-chtml-full.js
    mathjax3_config:
      options: {enableMenu: false}  # its entries load files that the book does not ship
