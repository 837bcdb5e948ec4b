"""The page in a real browser, used as a chemist would use it."""

import json
import re
import zipfile

import pytest
from helpers import ROOT
from playwright.sync_api import expect

pytestmark = pytest.mark.thorough
DATASETS = ROOT / "datasets"
MICA = (DATASETS / "langmuir_nitrogen_mica.csv").read_text()
PATIENCE = 240_000
expect.set_options(timeout=PATIENCE)


class Chemist:
    def __init__(self, page, folder):
        self.page, self.folder = page, folder

    def give(self, path):
        self.page.set_input_files("#file", path)
        expect(self.page.locator("#source strong")).to_have_text(path.name)

    def try_bundled(self, name):
        self.page.select_option("#bundled", name)
        expect(self.page.locator("#source strong")).to_have_text(name)

    def best_suited(self):
        expect(self.page.locator("#ranking")).to_contain_text("best-suited")
        return self.page.locator(".model strong").first.inner_text()

    def pick(self, model):
        self.best_suited()
        if not self.page.locator(f"[name=model][value={model}]").is_visible():
            self.page.click("#model-list summary")
        self.page.check(f"[name=model][value={model}]")

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def fit(self, button="#fit"):
        self.page.click(button)
        self.wait_for_result()

    def wait_for_result(self):
        expect(self.page.locator("#working")).to_be_hidden()
        expect(self.page.locator("#fit-refusal")).to_be_empty(timeout=1000)
        expect(self.page.locator("#outcome .verdict")).to_be_visible(timeout=1000)

    def download(self):
        """The folder, unpacked, and what its result.json holds."""
        with self.page.expect_download() as started:
            self.press("Download the result")
        with zipfile.ZipFile(started.value.path()) as packed:
            packed.extractall(self.folder)
        folder = self.folder / started.value.suggested_filename.removesuffix(".zip")
        return folder, json.loads((folder / "result.json").read_bytes())

    def expect_choices(self, *labels):
        expect(self.page.locator("#chosen span")).to_have_text(list(labels))

    def expect_rows(self, used, of):
        expect(self.page.locator("#source")).to_contain_text(f"{used} of {of} rows in use")

    def places(self, plot):
        """Where the points of a plot's upper panel are on the screen."""
        area = self.page.locator(f"{plot} .plot-area")
        points = area.locator(".subplot.xy .point")
        expect(points.first).to_be_attached()
        area.evaluate("each => each.scrollIntoView({block: 'center'})")
        boxes = points.evaluate_all("all => all.map(each => each.getBoundingClientRect().toJSON())")
        return [(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2) for box in boxes]

    def drag(self, start, end):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=6)
        self.page.mouse.up()


@pytest.fixture
def chemist(browser, served, tmp_path):
    """A test fails too if the page has an error in its script, breaks its own policy, or asks another host."""
    faults = []
    with browser.new_context(viewport={"width": 1280, "height": 900}) as context:
        context.set_default_timeout(PATIENCE)
        context.on("weberror", lambda error: faults.append(str(error.error)))
        context.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        context.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        own = f"http://127.0.0.1:{served.port}/"
        context.on("request", lambda request: own not in request.url and faults.append(request.url))
        page = context.new_page()
        page.goto(served.url)
        page.wait_for_selector("body.ready")
        yield Chemist(page, tmp_path)
    assert faults == []


def expect_the_command_lines_result(chemist, cli, arguments, path):
    folder, saved = chemist.download()
    assert saved == cli(f"fit {arguments} --json", path).json
    cards = [each for each in (saved["parameters"] | saved["derived"]).values() if each.get("quote")]
    shown = [" ".join(each.split()) for each in chemist.page.locator(".quote .figure").all_inner_texts()]
    assert shown
    assert set(shown) <= {each["quote"]["text"] for each in cards}
    assert {"report.html", "fit.png", "recipe.toml", "samples.csv"} <= {each.name for each in folder.iterdir()}
    assert (folder / "input" / path.name).read_bytes() == path.read_bytes()
    return folder, saved


def test_an_activity_table(chemist, cli):
    page, path = chemist.page, DATASETS / "activity_hamer_wu.csv"
    chemist.give(path)
    expect(page.locator("#models .message")).to_contain_text("one fit takes one salt")
    page.locator("#models .cure select").select_option("NaCl")
    chemist.press("Apply")
    assert chemist.best_suited() == "pitzer"
    page.get_by_label("The highest molality to keep").fill("0.05")
    page.keyboard.press("Enter")
    chemist.expect_rows(6, 104)
    chemist.pick("tcphc-resummed")
    chemist.fit()
    folder, saved = chemist.download()
    given = cli("fit tcphc-resummed --where salt=NaCl --json --range", "molality=:0.05 mol/kg", path).json
    assert saved == given
    expect(page.locator(".quote .figure").first).to_have_text(given["parameters"]["diameter"]["quote"]["text"])
    assert cli("run --json", folder).json == saved


def test_a_pvt_file(chemist, cli):
    path = DATASETS / "argon_pvt_computed.csv"
    chemist.give(path)
    assert chemist.best_suited() == "lj-fluid"
    chemist.fit()
    expect_the_command_lines_result(chemist, cli, "lj-fluid", path)


def test_an_isotherm_that_is_dropped_on_the_page(chemist, cli):
    page, path = chemist.page, DATASETS / "silica_nitrogen_simulated.csv"
    carried = page.evaluate_handle(
        "([name, text]) => { const data = new DataTransfer(); data.items.add(new File([text], name)); return data; }",
        [path.name, path.read_text("utf-8")],
    )
    page.dispatch_event("#drop-zone", "drop", {"dataTransfer": carried})
    assert chemist.best_suited() == "bet"
    chemist.fit()
    expect(page.locator(".quote strong").first).to_have_text("surface_area")
    expect_the_command_lines_result(chemist, cli, "bet", path)
    with page.expect_popup() as opened:
        page.get_by_role("link", name="Open the report").click()
    expect(opened.value.locator("#verdict")).to_be_visible()
    assert opened.value.locator("img").first.evaluate("image => image.decode().then(() => image.naturalWidth)") > 100


def test_a_capacity_curve_with_its_condition(chemist, cli):
    page, path = chemist.page, DATASETS / "capacity_ag111_naf.csv"
    chemist.give(path)
    page.get_by_label("Keep c_mol_per_L").select_option("0.1")
    page.locator("#conditions").get_by_label("Salt").fill("NaF")
    page.locator("#conditions").get_by_label("Temperature").fill("20 degC")
    page.keyboard.press("Enter")
    chemist.expect_choices("Set salt = NaF", "Set temperature = 20 degC", "Keep only c_mol_per_L = 0.1")
    page.get_by_label("Take back: Keep only").click()
    chemist.expect_rows(317, 317)
    page.check("[name=model][value=grahame]")
    chemist.fit()
    _, saved = expect_the_command_lines_result(chemist, cli, "grahame --set salt=NaF --set temperature=20degC", path)
    assert saved["settings"]["temperature"]["value"] == pytest.approx(293.15)


def test_a_misread_column_and_a_wrong_unit_are_corrected(chemist, cli, write):
    """Here T heads the pressure, in Torr, and is taken for a temperature."""
    page, path = chemist.page, write(MICA.replace("p_barye,q_mm3", "T (K),uptake run 2"))
    chemist.give(path)
    expect(page.get_by_label("Read T (K) as")).to_have_value("temperature")
    expect(page.locator("#ranking")).to_contain_text("No model fits these columns")
    page.get_by_label("Read T (K) as").select_option("pressure")
    expect(page.locator("#reading-messages")).to_contain_text("'K' is not a unit of pressure")
    page.get_by_label("Read uptake run 2 as").select_option("loading")
    page.get_by_label("Unit of T (K)").fill("barye")
    page.keyboard.press("Enter")
    expect(page.locator("#preview-plot .xtitle")).to_have_text("pressure (barye)")
    assert chemist.best_suited() == "langmuir"
    chemist.fit()
    _, saved = chemist.download()
    for name, each in cli("fit langmuir langmuir_nitrogen_mica --json").json["parameters"].items():
        assert saved["parameters"][name]["quote"]["interval95"] == pytest.approx(each["quote"]["interval95"])


def test_a_fit_is_cancelled_and_another_runs(chemist):
    page = chemist.page
    chemist.try_bundled("capacity_ag111_naf")
    page.check("[name=model][value=ionic-adsorption]")
    page.click("#fit")
    expect(page.locator("#stage")).to_have_text("Least squares…")
    chemist.press("Cancel")
    expect(page.locator("#bar-note")).to_have_text("The fit was cancelled.")
    expect(page.locator("#result")).to_be_hidden()
    chemist.try_bundled("langmuir_nitrogen_mica")
    chemist.best_suited()
    chemist.fit()
    expect(page.locator("#outcome .verdict")).to_contain_text("langmuir fitted to 11 points")


def test_markup_in_a_name_a_header_and_a_cell_stays_text(chemist, write):
    header, label = "<img src=x onerror=alert(1)>", "<a href='//example.test'>A</a> &amp;"
    rows = [f"{row},{label if index % 2 else '<b>B'}" for index, row in enumerate(MICA.splitlines()[1:])]
    page, name = chemist.page, "<svg onload=alert(2)>.csv"
    chemist.give(write("\n".join([f"p_barye,q_mm3,{header}", *rows]), name))
    expect(page.locator("#rows th.header").last).to_have_text(header)
    expect(page.locator("#rows tbody tr").nth(1).locator("td").last).to_have_text(label)
    expect(page.locator("#preview-plot .legendtext")).to_have_text(["<b>B", label])
    page.get_by_label(f"Keep {header}").select_option(label)
    chemist.expect_choices(f"Keep only {header} = {label}")
    chemist.pick("langmuir")
    chemist.fit()
    expect(page.locator("#outcome .verdict")).to_contain_text(f"{name} ({header}={label})")
    assert page.locator("main img, main b, main svg a, [onload], [onerror]").count() == 0


def test_a_bad_file_gets_the_command_lines_message(chemist, cli, write):
    for path in (
        write(b"%PDF-1.4\n", "paper.pdf"),
        write(b"", "empty.csv"),
        write(b"PK\x03\x04 cut short", "book.xlsx"),
    ):
        chemist.give(path)
        said = cli("fit langmuir", path).err.removeprefix("Error: ").strip()
        expect(chemist.page.locator("#reading-messages .refusal")).to_have_text(said)


def test_a_pasted_table_has_a_slip_that_its_warnings_button_leaves_out(chemist, cli):
    page = chemist.page
    text = MICA.replace("13,25.5", "13,15.5").replace(",", "\t")
    page.evaluate(
        """text => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", text);
            document.body.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}));
        }""",
        text,
    )
    chemist.pick("langmuir")
    chemist.fit()
    chemist.press("Leave out line 5")
    expect(page.locator("#outcome .verdict")).to_contain_text("10 points")
    expect(page.locator(".quote").first).to_contain_text("In the fit before")
    expected = cli("fit langmuir langmuir_nitrogen_mica --drop 5 --json").json
    assert chemist.download()[1]["parameters"] == expected["parameters"]


def test_a_plot_names_a_row_zooms_and_takes_a_range_and_a_click(chemist, cli):
    page = chemist.page
    chemist.try_bundled("langmuir_nitrogen_mica")
    chemist.best_suited()
    chemist.fit()
    places = chemist.places("#outcome")
    page.mouse.move(*places[2])
    expect(page.locator("#outcome .hovertext")).to_contain_text("Line 4")
    page.mouse.click(*places[2])
    chemist.expect_choices("Leave out line 4")
    expect(page.locator("#outdated")).to_be_visible()

    ticks = page.locator("#outcome .xtick").all_text_contents()
    places = chemist.places("#outcome")
    chemist.drag((places[6][0] - 9, places[6][1] + 30), (places[3][0] + 9, places[3][1] - 20))
    expect(page.locator("#outcome .xtick")).not_to_have_text(ticks)
    page.locator("#outcome").get_by_role("button", name="Zoom out").click()
    expect(page.locator("#outcome .xtick")).to_have_text(ticks)

    page.locator("#outcome").get_by_label("Drag to").select_option("select")
    places = chemist.places("#outcome")
    chemist.drag(((places[8][0] + places[9][0]) / 2, places[5][1]), ((places[0][0] + places[1][0]) / 2, places[5][1]))
    chemist.expect_rows(7, 11)
    chemist.fit()
    expect(page.locator("#outdated")).to_be_hidden()
    expected = cli("fit langmuir langmuir_nitrogen_mica --drop 2,4,11,12 --json").json
    assert chemist.download()[1]["parameters"] == expected["parameters"]

    page.mouse.click(*chemist.places("#preview-plot")[2])
    chemist.expect_rows(8, 11)
    page.reload()
    chemist.expect_rows(8, 11)


def test_models_are_compared(chemist, cli):
    chemist.try_bundled("langmuir_methane_mica")
    first = chemist.best_suited()
    second = chemist.page.locator(".model strong").nth(1).inner_text()
    for name in (second, first):
        chemist.page.get_by_label(f"Compare {name}", exact=True).check()
    chemist.fit("#compare")
    folder, saved = chemist.download()
    assert saved == cli(f"compare langmuir_methane_mica {second} {first} --json").json == cli("run --json", folder).json
    expect(chemist.page.locator("#outcome .verdict")).to_contain_text(f"{saved['ranking'][0]['model']} comes first")


def test_a_formula_with_a_held_parameter(chemist, cli):
    page, formula = chemist.page, "loading = top*k*pressure/(1 + k*pressure)"
    chemist.try_bundled("langmuir_nitrogen_mica")
    page.fill("#formula", formula)
    page.keyboard.press("Enter")
    chemist.fit()
    page.get_by_text("Parameters", exact=True).click()
    page.get_by_label("Hold top").fill("39")
    page.keyboard.press("Enter")
    chemist.fit()
    assert chemist.download()[1] == cli("fit --set top=39 --json", formula, "langmuir_nitrogen_mica").json


def test_a_model_that_was_refused_can_be_chosen_to_hold_a_parameter(chemist, write):
    page = chemist.page
    # These are two of Ewing and Trusler's points for argon.
    chemist.give(write("T (K),B (cm3/mol)\n200,-47.9\n300,-15.2\n"))
    expect(page.locator("#models .refusal").first).to_contain_text("Too few points")
    chemist.press("lj-virial")
    page.get_by_role("button", name="Go to “Hold at”").first.click()
    page.get_by_label("Hold sigma").fill("3.4")
    chemist.fit()
    expect(page.locator(".quote strong")).to_have_text(["epsilon_k"])


def test_the_page_fits_a_phone(chemist):
    page = chemist.page
    page.set_viewport_size({"width": 360, "height": 740})
    chemist.try_bundled("argon_second_virial")
    chemist.pick("lj-virial")
    chemist.fit()
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    expect(page.locator("#outcome .quote").first).to_contain_text(re.compile("119.8 ± "))
    assert page.evaluate("document.documentElement.scrollWidth") == 360
