"""Writes small tables in each format that fitkit reads. The numbers are the tests' own."""

import io
import json
from typing import NamedTuple


class Formatted(NamedTuple):
    """A number with a format such as 0.0%."""

    number: float
    form: str


class Raised(NamedTuple):
    """A text with a raised part."""

    before: str
    raised: str
    after: str = ""


class Merged(NamedTuple):
    """A value that spans several rows. The cells under it are None."""

    value: object
    rows: int


def workbook(kind, sheets, hidden=None):
    """`sheets` maps names to rows, and `hidden` maps some of the names to "hidden" or "veryHidden"."""
    stream = io.BytesIO()
    {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[kind](sheets, hidden or {}).save(stream)
    return stream.getvalue()


def _cells(rows):
    for down, row in enumerate(rows):
        for across, value in enumerate(row):
            if value is not None:
                yield down, across, value


def _xlsx(sheets, hidden):
    import openpyxl
    from openpyxl.cell.rich_text import CellRichText, InlineFont, TextBlock

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = hidden.get(name, "visible")
        for down, across, value in _cells(rows):
            cell = sheet.cell(down + 1, across + 1)
            if isinstance(value, Formatted):
                cell.value, cell.number_format = value
            elif isinstance(value, Raised):
                raised = TextBlock(InlineFont(vertAlign="superscript"), value.raised)
                cell.value = CellRichText(*filter(None, (value.before, raised, value.after)))
            elif isinstance(value, Merged):
                cell.value = value.value
                sheet.merge_cells(f"{cell.coordinate}:{cell.column_letter}{down + value.rows}")
            else:
                cell.value = value
    return book


def _xls(sheets, hidden):
    import xlwt

    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        sheet.visibility = ("visible", "hidden", "veryHidden").index(hidden.get(name, "visible"))
        for down, across, value in _cells(rows):
            if isinstance(value, Formatted):
                sheet.write(down, across, value.number, xlwt.easyxf(num_format_str=value.form))
            elif isinstance(value, Raised):
                raised = (value.raised, xlwt.easyfont("escapement superscript"))
                sheet.write_rich_text(down, across, list(filter(None, (value.before, raised, value.after))))
            elif isinstance(value, Merged):
                sheet.write_merge(down, down + value.rows - 1, across, across, value.value)
            else:
                sheet.write(down, across, value)
    return book


def _ods(sheets, hidden):
    from odf import opendocument, style, table

    book = opendocument.OpenDocumentSpreadsheet()
    book.automaticstyles.addElement(raised := style.Style(name="raised", family="text"))
    raised.addElement(style.TextProperties(textposition="super 58%"))
    book.automaticstyles.addElement(unseen := style.Style(name="unseen", family="table"))
    unseen.addElement(style.TableProperties(display="false"))
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        if name in hidden:
            sheet.setAttribute("stylename", "unseen")
        covered = {
            (down + below, across)
            for down, across, value in _cells(rows)
            if isinstance(value, Merged)
            for below in range(1, value.rows)
        }
        for down, row in enumerate(rows):
            sheet.addElement(line := table.TableRow())
            for across, value in enumerate(row or [None]):
                line.addElement(table.CoveredTableCell() if (down, across) in covered else _ods_cell(value))
    return book


def _ods_cell(value):
    from odf import table, text

    if value is None:
        return table.TableCell()
    if isinstance(value, Merged):
        (cell := _ods_cell(value.value)).setAttribute("numberrowsspanned", value.rows)
        return cell
    if isinstance(value, Formatted):
        return table.TableCell(valuetype="percentage" if value.form.endswith("%") else "float", value=value.number)
    if not isinstance(value, str | Raised):
        return table.TableCell(valuetype="float", value=value)
    line = text.P(text=value if isinstance(value, str) else value.before)
    if isinstance(value, Raised):
        line.addElement(text.Span(stylename="raised", text=value.raised))
        line.addText(value.after)
    (cell := table.TableCell(valuetype="string")).addElement(line)
    return cell


def _tag(name, *inside):
    return f"<{name}>{''.join(map(str, inside))}</{name}>"


def _compound(number):
    return _tag("RegNum", _tag("nOrgNum", number))


def thermoml_block(name, variables, rows, *, components=(1,), error="nStdUncertValue", about="", presentation=""):
    """Each row holds the variables, the property and its error. The first compound is the solute."""
    holder = "CombinedUncertainty" if "Comb" in error else "PropUncertainty"
    parts = [_tag("Component", _compound(number)) for number in components]
    named = _tag("Property-MethodID", _tag("PropertyGroup", _tag("VolumetricProp", _tag("ePropName", name))))
    shown = _tag("ePresentation", presentation or "Direct value, X")
    parts.append(_tag("Property", _tag("nPropNumber", 1), named, shown, _tag(holder, about)))
    for number, variable in enumerate(variables, 1):
        kind = {"T": "eTemperature", "P": "ePressure"}.get(variable[0], "eComponentComposition")
        identity = _tag("VariableType", _tag(kind, variable)) + _compound(1) * (variable[0] not in "TP")
        parts.append(_tag("Variable", _tag("nVarNumber", number), _tag("VariableID", identity)))
    for *at, value, spread in rows:
        given = [_tag("VariableValue", _tag("nVarNumber", n), _tag("nVarValue", x)) for n, x in enumerate(at, 1)]
        found = _tag(
            "PropertyValue", _tag("nPropNumber", 1), _tag("nPropValue", value), _tag(holder, _tag(error, spread))
        )
        parts.append(_tag("NumValues", *reversed(given), found))
    return _tag("PureOrMixtureData", *parts)


def thermoml(*blocks, compounds=(("argon", "Ar"),), journal="Test data"):
    listed = (
        _tag("Compound", _compound(number), _tag("sCommonName", name), _tag("sFormulaMolec", formula))
        for number, (name, formula) in enumerate(compounds, 1)
    )
    body = _tag("Citation", _tag("sPubName", journal), _tag("yrPubYr", 2000)) + "".join((*listed, *blocks))
    return f'<?xml version="1.0"?>\n<DataReport xmlns="http://www.iupac.org/namespaces/ThermoML">{body}</DataReport>'


def aif(rows, *, loading="mmol/g"):
    def loop(branch, points):
        return f"loop_\n_{branch}_pressure\n_{branch}_p0\n_{branch}_amount\n" + "".join(
            f"{p} 500 {q}\n" for p, q in points
        )

    return (
        "data_test\n_exptl_adsorptive 'carbon dioxide'\n_exptl_temperature 25\n_units_temperature C\n"
        f"_units_pressure kPa\n_units_loading '{loading}'\n"
        + loop("desorp", [(p, 1.1 * q) for p, q in rows[::-2]])
        + loop("adsorp", rows)
    )


def isodb(rows, **changes):
    points = [{"pressure": p, "species_data": [{"InChIKey": "A", "adsorption": q, "composition": 1}]} for p, q in rows]
    entry = {"adsorbates": [{"InChIKey": "A", "name": "gas"}], "temperature": 298, "isotherm_data": points}
    return json.dumps(entry | {"pressureUnits": "kPa", "adsorptionUnits": "mmol/g", "category": "sim"} | changes)


def biologic(rows, *, area="0.001"):
    """Each row holds a frequency, a potential and an impedance."""
    lines = ["EC-Lab ASCII FILE", "Nb header lines : 6", "", "Staircase EIS", f"Electrode surface area : {area} cm²"]
    lines.append("freq/Hz\tRe(Z)/Ohm\t-Im(Z)/Ohm\t<Ewe>/V\terror\t")
    lines += [f"{f:.9E}\t{z.real:.9E}\t{-z.imag:.9E}\t{e:.9E}\t0" for f, e, z in rows]
    return "\r\n".join(lines).encode("cp1252")


def gamry(rows, *, area="1.00000E+000"):
    lines = ["EXPLAIN", "TAG\tEISPOT", "NOTES\tNOTES\t1\t&Notes...", "\t1\t2", f"AREA\tQUANT\t{area}\t&Area (cm^2)"]
    lines += ["OCVCURVE\tTABLE\t1", "\tPt\tT\tVf", "\t#\ts\tV vs. Ref.", "\t0\t0.25\t0.1", "ZCURVE\tTABLE"]
    lines += ["\tPt\tFreq\tZreal\tZimag\tZphz\tVdc", "\t#\tHz\tohm\tohm\t°\tV"]
    lines += [f"\t{n}\t{f}\t{z.real:.9E}\t{z.imag:.9E}\t0\t{e}" for n, (f, e, z) in enumerate(rows)]
    return "\r\n".join([*lines, "EXPERIMENTABORTED\tTOGGLE\tT\tExperiment Aborted"]).encode("cp1252")


# An analyser's rows hold a pressure in kPa and a loading in cm³(STP)/g. p₀ is 100 kPa, and rises by 0.1 at each row.


def _with_p0(up, down):
    rows = [(p, round(100 + 0.1 * index, 1), q) for index, (p, q) in enumerate((*up, *down))]
    return rows[: len(up)], rows[len(up) :]


def bel_dat(up, down, *, japanese=False):
    labels = ["Instrument S/N:", "Adsorptive:", "Meas. Temp./K:", "Comment1:", "Adsorption data", "Desorption data"]
    if japanese:
        labels = ["装置Ｓ／Ｎ：", "吸着質名称：", "吸着温度／Ｋ：", "コメント１：", "吸着データ", "脱着データ"]
    lines = ["=" * 20, " System", "=" * 20]
    lines += [f'"{label}"\t{value}' for label, value in zip(labels, ("1", "N2", "77.40", '"silica"'), strict=False)]
    for title, rows in zip(labels[4:], _with_p0(up, down), strict=True):
        lines += ["=" * 20, f" {title}", "=" * 20, '"No."\t"Pe/kPa"\t"P0/kPa"\t"Vd/ml"\t"V/ml(STP) g-1"']
        lines += [*(f"{n}\t{p}\t{p0}\t20.5\t{q}" for n, (p, p0, q) in enumerate(rows, 1)), "0\t0\t0\t0\t0"]
    return "\r\n".join([*lines, ""]).encode("shift_jis")


def _bel_table(up, down):
    table = [["No", "pi/kPa", "pe/kPa", "pe2/kPa", "p0/kPa", "p/p0", "Va/cm^3(STP) g^-1"]]
    for mark, rows in zip(("ADS", "DES"), _with_p0(up, down), strict=True):
        table += [[mark], *([n, 0, p, 0, p0, p / p0, q] for n, (p, p0, q) in enumerate(rows, 1))]
    return table


def bel_csv(up, down):
    facts = [["File Name", "a.DAT"], ["COMMENT1", "silica"], ["Serial number", 1], ["Adsorptive", "N2"]]
    rows = [*facts, ["Adsorption temperature", 77.4, "[K]"], [], *_bel_table(up, down)]
    return "".join(",".join(map(str, row)) + "\r\n" for row in rows).encode()


def bel_workbook(up, down):
    facts = [["COMMENT1", None, "silica"], ["Adsorptive", None, "N2"], ["Adsorption temperature", None, 77.4, "[K]"]]
    return workbook("xls", {"AdsDes": [*facts, [], *_bel_table(up, down)]})


def quantachrome(up, down, *, grams=0.25):
    lines = ["    Quantachrome® data", "    a title", "    © another", "    version 1", "", "Analysis      Report"]
    lines += ["Operator: A   Date:2020/01/02   Operator: A   Date:2020/01/03", "Sample ID: silica    Filename: a.raw"]
    lines += ["Sample Desc:         Comment:", f"Outgas Temp:  90.0 °C    Sample Weight: {grams} g"]
    lines += ["Analysis gas:  N2        Bath temp.:    77.4 K", ""]
    lines += ["      Press            P0         Volume @ STP        Tol", ""]
    lines += ["      kPa             kPa              cc", ""]
    lines += [f"{p:12} {p0:14} {q * grams:16} {3:12}" for rows in _with_p0(up, down) for p, p0, q in rows]
    return "\r\n".join([*lines, ""]).encode("cp1252")


def micromeritics(up, down):
    """p₀ is measured on rows of its own, and a summary stands on the left."""
    rows = [["Sample:", "silica"], ["Started:", "", "Analysis Adsorptive:", "N2"]]
    rows += [["Completed:", "", "Analysis Bath Temp.:", "-195,750 °C"], [], ["Isotherm Tabular Report"], []]
    headers = ["Relative Pressure (p/p°)", "Absolute Pressure (kPa)", "Quantity Adsorbed (cm³/g STP)"]
    rows += [[*headers, "Elapsed Time (h:min)", "Saturation Pressure (kPa)"]]
    for index, (p, p0, q) in enumerate(row for branch in _with_p0(up, down) for row in branch):
        rows += [[None, None, None, "01:00", p0]] * (2 if index % 4 == 0 else 0) + [[p / p0, p, q, "01:05"]]
    summary = [["Sample:", "another"], ["BET Surface Area:", "12 m²/g"]] + [[None, None]] * len(rows)
    return workbook("xls", {"Sheet1": [[*left, "|", *row] for left, row in zip(summary, rows, strict=False)]})


def three_p(up, down):
    first, second = (
        [[n, p, p / p0, q, p0, "12:00"] for n, (p, p0, q) in enumerate(rows, 1)] for rows in _with_p0(up, down)
    )
    table = [["ID", "p (kPa)", "p/p0", "V (cm³/g STP)", "p0 (kPa)", "Time"], *first, ["---"] * 6, *second]
    facts = [["Sample", "silica"], ["Adsorbate", "N2"], ["Sample Weight", "0,25(g)"]]
    return workbook("xlsx", {"Summary": facts, "Isotherm": table, "BET Surface Area": [table[0], *first[:3]]})


def dvs(*cycles):
    """A cycle's rows hold % of p₀, and the change of mass on the way up and down."""
    report = [[None, "Sample:", "starch"], [None, "Temp:", "25.0 °C"], []]
    report += [
        [None, None, "Target", None, "Change In Mass (%) - ref"],
        [None, None, "% P/Po", "Sorption", "Desorption"],
    ]
    for number, rows in enumerate(cycles, 1):
        report += [*([None, None if index else f"Cycle {number}", *row] for index, row in enumerate(rows)), []]
    facts = [["Vapour:", "Water 25C"], ["Vapour Pressure [Torr]:", 23.8]]
    return workbook("xlsx", {"DVS Data": facts, "Iso Report": report})


def pygaps(up, down, **changes):
    points = [
        {"pressure": p, "loading": q, "pressure_saturation": p0} for rows in _with_p0(up, down) for p, p0, q in rows
    ]
    for point in points[len(up) :]:
        point["branch"] = "des"
    entry = {"adsorbate": "N2", "material": "silica", "temperature": 77.4, "temperature_unit": "K"}
    entry |= {"pressure_mode": "absolute", "pressure_unit": "kPa", "loading_basis": "molar", "loading_unit": "cm3(STP)"}
    return json.dumps(
        entry | {"material_basis": "mass", "material_unit": "g", "isotherm_data": points} | changes
    ).encode()
