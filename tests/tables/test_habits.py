"""One table, written with random combinations of people's habits, gives its own numbers or a refusal."""

import csv
import html
import io

import numpy as np
import openpyxl
import pytest
from support import HEAD, PARAMETERS, Workspace, damaged

import inventory

YEARS = (2019, 2020, 2021)
SIZES = (1, 1e3, 1e6)
# Each language: its code page; headings; the unit in each size; total, subtotal and "of which"; three fates; places.
LANGUAGES = [
    "cp1252 / Region|Year|Value|Unit|Treatment|Fee (EUR) / tonnes|thousand tonnes|million tonnes / "
    "Total|Subtotal|of which harbour / Landfilled|Recycled|Incinerated / Ashby|Bray|Crewe|Derwent|Elm",
    "cp1252 / Gebiet|Jahr|Wert|Einheit|Verbleib|Kosten (EUR) / Tonnen|1 000 t|Mio. t / "
    "Insgesamt|Zusammen|darunter Hafen / Deponierung|Verwertung|Verbrennung / Köln|Düren|Jülich|Gießen|Fürth",
    "cp1252 / Région|Année|Valeur|Unité|Traitement|Coût (EUR) / tonnes|milliers de tonnes|millions de tonnes / "
    "Ensemble|Sous-total|dont port / Mise en décharge|Recyclage|Incinération / Isère|Drôme|Rhône|Ardèche|Lozère",
    "cp1250 / Województwo|Rok|Masa|Jednostka|Sposób|Cena (EUR) / t|tys. t|mln t / "
    "Ogółem|Razem|w tym port / Składowanie|Recykling|Spalanie / Łódzkie|Śląskie|Małopolskie|Opolskie|Świętokrzyskie",
    "cp1251 / Регион|Год|Масса|Единица|Способ|Стоимость (EUR) / тонн|тыс. тонн|млн т / "
    "Всего|Итого|в том числе порт / Захоронение|Переработка|Сжигание / Тверь|Курск|Пермь|Самара|Томск",
    "gb18030 / 地区|年份|数值|单位|处理方式|费用(元) / 吨|千吨|百万吨 / "
    "总计|小计|其中港区 / 卫生填埋|回收|焚烧 / 东城|西城|朝阳|海淀|丰台",
]


class Writer:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        parts = [part.split("|") for part in self.pick(*LANGUAGES).split(" / ")]
        [self.code_page], self.headings, self.units, self.sums, self.fates, self.places = parts
        self.form = self.pick("utf-8", "utf-8-sig", "utf-16", self.code_page, "xlsx", "xlsx", "html")
        self.size = self.pick(0, 1, 2)
        self.steps = self.pick(1, 1, 4, 12)
        # As written, by place, year and month or quarter.
        self.values = self.random.integers(1000, 400_000, (len(self.places), len(YEARS), self.steps)) / 100

    def pick(self, *options):
        return options[self.random.integers(len(options))]

    def lines(self):
        """Each row's name and values, with the sums and parts that people put among them."""
        total, subtotal, part = self.sums
        own, is_above = list(zip(self.places, self.values, strict=True)), self.pick(True, False)
        naming = self.pick(None, None, [subtotal] * 2, ["Zone I", "Zone II"])
        lines = []
        for n, group in enumerate((own[:2], own[2:])):
            sums = [(naming[n], sum(values for _, values in group))] if naming else []
            if n == 0 and self.pick(True, False, False):
                group.insert(1, (part, (group[0][1] * 0.37).round(2)))
            lines += sums + group if is_above else group + sums
        whole = self.pick([], [(total, self.values.sum(axis=0))])
        return whole + lines if is_above else lines + whole

    def periods(self):
        forms = {
            1: ["{}", "{}*", "{} (p)", "FY{}"],
            4: ["{}-Q{}", "Q{1} {0}"],
            12: ["{}-{:02}", "{}M{:02}", "15.{1:02}.{0}"],
        }
        form = self.pick(*forms[self.steps])
        return [form.format(year, n + 1) for year in YEARS for n in range(self.steps)]

    def rows(self):
        region, year, value, unit_heading, fate_heading, fee = self.headings
        unit, lines, periods = self.units[self.size], self.lines(), self.periods()
        where = self.pick("title", "heading", "row", "column", "multiplier", "note")
        fates = self.pick([self.fates[0]], [self.fates[0]], self.fates, self.fates[::-1])
        extra = {fate_heading: None} if len(fates) > 1 else {}
        if where == "column":
            extra[unit_heading] = unit
        if where == "multiplier":
            extra |= {"UNIT": "t", "UNIT_MULT": str(3 * self.size)}
        labelled = [
            (name, [own or fate for own in extra.values()], (values * (1 + self.fates.index(fate))).round(2).ravel())
            for name, values in lines
            for fate in fates
        ]
        suffix = f" ({unit})" * (where == "heading")
        if self.pick("long", "wide") == "wide":
            header, width = [region + suffix, *extra, *periods], len(periods)
            body = [[name, *labels, *values] for name, labels, values in labelled]
        else:
            fees = self.pick([], [fee])
            header, width = [region, *extra, year, *fees, value + suffix], 1
            body = [
                [name, *labels, period, *[number * 61] * len(fees), number]
                for name, labels, values in labelled
                for period, number in zip(periods, values, strict=True)
            ]
        units = [[""] * (len(header) - width) + [unit] * width] * (where == "row")
        titles = [[f"Table 4 ({unit})"], []] if where == "title" else self.pick([], [["Table 4"]])
        notes = [[], [f"Unit: {unit}"]] if where == "note" else self.pick([], [[], ["Source: a yearbook"]])
        return [*titles, header, *units, *body, *notes]

    def content(self):
        rows = self.rows()
        if self.form == "xlsx":
            return self.workbook(rows)
        marks = self.pick((",", "."), ("", "."), (".", ","), (" ", ","), ("", ","))
        flag = self.pick("", "", " e", " (p)")

        def text(cell):
            if isinstance(cell, str):
                return cell
            return f"{cell:,.2f}".translate(dict(zip(b",.", marks, strict=True))) + self.pick("", "", flag)

        rows = [list(map(text, row)) for row in rows]
        if self.form == "html":
            cells = ("".join(f"<td>{html.escape(cell)}</td>" for cell in row) for row in rows)
            return f"<html><meta charset='utf-8'><table>{''.join(f'<tr>{own}</tr>' for own in cells)}</table>".encode()
        file = io.StringIO()
        csv.writer(file, delimiter=self.pick(",", ";", "\t")).writerows(rows)
        return file.getvalue().encode(self.form)

    def workbook(self, rows):
        book, file, is_merged, start = openpyxl.Workbook(), io.BytesIO(), self.pick(True, False), 0
        for row in rows:
            book.active.append([cell if isinstance(cell, str) else round(float(cell), 2) for cell in row])
        for n, row in enumerate([*rows, []]):
            if row[:1] != rows[start][:1]:
                if is_merged and n - start > 1:
                    book.active.merge_cells(f"A{start + 1}:A{n}")
                start = n
        book.save(file)
        return file.getvalue()

    def project(self, folder):
        work = Workspace(folder)
        toml = HEAD.replace("2000, 2004", "2019, 2021") + '[deposits]\nfile = "deposits.xls"\n'
        work.write("parameters.csv", PARAMETERS)
        work.write("deposits.xls", self.content())
        return work.write("inventory.toml", toml)


def test_the_same_cube_or_a_refusal(tmp_path):
    refusals, tries = {}, 100
    for seed in range(tries):
        writer = Writer(seed)
        try:
            results = inventory.compute(writer.project(tmp_path), draws=0)
        except inventory.InputError as error:
            refusals[seed] = str(error)
            continue
        found = results.data["waste_deposited"].sum("component").transpose("region", "year")
        assert sorted(found.region.values) == sorted(writer.places), seed
        expected = writer.values.sum(axis=2) * SIZES[writer.size]
        assert found.sel(region=writer.places).values == pytest.approx(expected), seed
    # A reader that refused everything would be right too.
    assert len(refusals) <= 0.02 * tries, refusals


def test_damage_is_reported(tmp_path):
    for seed in range(100):
        writer = Writer(seed)
        project, table = writer.project(tmp_path), tmp_path / "deposits.xls"
        table.write_bytes(damaged(table.read_bytes(), writer.random))
        checked = inventory.check(project)
        assert len(checked.coverage) or checked.problems, seed
        assert all(str(tmp_path) in problem for problem in checked.problems), seed
