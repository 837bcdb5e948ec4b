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
