import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from ehlib.publish.build import download, render


def test_a_download_folds_what_the_page_folds_and_announces_a_solution():
    cells = [
        new_markdown_cell("# Title"),
        new_code_cell("a = 1", metadata={"tags": ["parameters"]}),
        new_code_cell("a = 2", metadata={"tags": ["injected-parameters"]}),
        new_code_cell("set_up()"),
        new_markdown_cell("## Section"),
        new_code_cell("say('prose')"),
        new_code_cell("draw()", metadata={"tags": ["hide-input"]}),
        new_code_cell("teach()"),
        new_markdown_cell("First.", metadata={"tags": ["solution"]}),
        new_code_cell("second()", metadata={"tags": ["solution"]}),
    ]
    notebook = download.for_jupyter("formulation", new_notebook(cells=cells))
    nbformat.validate(notebook)
    folded = [cell.source for cell in notebook.cells if cell.metadata.get("jupyter") == {"source_hidden": True}]
    assert folded == ["set_up()", "say('prose')", "draw()"]
    assert [cell.source for cell in notebook.cells[-4:]] == ["teach()", "**Solution**", "First.", "second()"]


def test_a_page_folds_details_under_their_first_line():
    cells = [
        new_markdown_cell("**More**\n\nFirst.", metadata={"tags": ["details"]}),
        new_markdown_cell("Second.", metadata={"tags": ["details"]}),
        new_markdown_cell("In view."),
    ]
    folded, _, rest = render.page("formulation", new_notebook(cells=cells)).rpartition("```")
    assert folded.strip("`").split() == ["{dropdown}", "More", "First.", "Second."]
    assert rest.strip() == "In view."
