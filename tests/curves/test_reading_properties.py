"""Any table in any style reads back, and a damaged one is refused or read without a crash."""

import random
from contextlib import suppress

import numpy as np
import pytest

from mdapp.inputs.errors import InputError
from mdapp.models.curves.reading import looks_like_table, read_table, table_text
from mdapp.models.curves.table import Column, CurveTable, Kind

LENGTHS = {
    "bohr": ["bohr", "a0", "a.u."],
    "angstrom": ["Å", "Angstrom", "ang"],
    "nm": ["nm"],
    "none": ["none"],
}
ENERGIES = {"hartree": ["Eh", "a.u."], "eV": ["eV"], "cm-1": ["cm^-1", "1/cm"], "kJ/mol": ["kJ mol-1"]}
NOISE = ["", "# a comment, with 2 numbers: 3.5", "! more", "-----", "Results of the scan"]


def random_table(rng, states):
    points = rng.randint(4, 9)

    def values():
        scale = 10.0 ** rng.randint(-12, 5)
        return rng.choice([0, -600]) + scale * np.array([rng.uniform(-1, 1) for _ in range(points)])

    diagonal, coupling = rng.choice([(Kind.DIABATIC, Kind.DIABATIC), (Kind.ADIABATIC, Kind.COUPLING)])
    columns = [Column(diagonal, state, state, values()) for state in range(states)]
    for row, column in zip(*np.triu_indices(states, 1), strict=True):
        if column == 1 or rng.random() < 0.7:
            columns.append(Column(coupling, int(row), int(column), values()))
    x = np.sort([rng.uniform(-10, 10) for _ in range(points)])
    units = rng.choice([(None, None), (rng.choice(list(LENGTHS)), rng.choice(list(ENERGIES)))])
    return CurveTable(x, tuple(columns), *units)


def labels_of(table, rng):
    first = rng.choice([0, 1])
    pair = rng.choice(["{}_{}", "({},{})", "_{}_{}"] + ["{}{}", "_{}{}"] * (table.states < 9))
    letters = {Kind.DIABATIC: rng.choice("VHWv"), Kind.ADIABATIC: rng.choice("ESe"), Kind.COUPLING: "NAC"}
    with_unit = rng.choice(["{} ({})", "{}[{}]", "{}/{}", "{} / {}", "{} in {}"])
    labels = [rng.choice(["x", "R", "q", "Distance"])]
    for column in table.columns:
        indices = "{}" if column.kind is Kind.ADIABATIC else pair
        labels.append(letters[column.kind] + indices.format(column.row + first, column.column + first))
    if not table.length_unit:
        return labels
    length = rng.choice(LENGTHS[table.length_unit])
    energy = rng.choice(ENERGIES[table.energy_unit])
    inverse = rng.choice(["1/{}", "{}^-1"]).format(length)
    units = [length] + [inverse if column.kind is Kind.COUPLING else energy for column in table.columns]
    return [with_unit.format(label, unit) for label, unit in zip(labels, units, strict=True)]


def written(table, rng):
    """Returns the table's text in a random style, and the line of each point."""
    separator = rng.choice([",", ", ", ";", "\t", " ", "    ", " | "])
    mark = "." if "," in separator else rng.choice(".,")
    exponent = rng.choice("eEDdQ")
    spell = rng.choice([repr, "{:.17e}".format, "{:+.17g}".format])
    labels = labels_of(table, rng)
    columns = [table.x.tolist()] + [column.values.tolist() for column in table.columns]
    order = rng.sample(range(len(labels)), len(labels))
    ending = rng.choice(["", separator, " # note"])

    lines = rng.sample(NOISE, 2)
    lines.append(rng.choice(["", "# ", "#"]) + separator.join(labels[index] for index in order))
    places = {}
    for point in rng.sample(range(len(table.x)), len(table.x)):
        lines += rng.sample(NOISE[:4], rng.choice([0, 0, 1]))
        cells = [spell(columns[index][point]).replace(".", mark).replace("e", exponent) for index in order]
        lines.append(separator.join(cells) + ending)
        places[point] = len(lines)
    lines += rng.sample(NOISE, 2)
    return rng.choice(["\n", "\r\n", "\r"]).join(lines), tuple(places[point] for point in sorted(places))


def bits(table):
    return table.x.tobytes(), [(column.name, column.values.tobytes()) for column in table.columns]


def check_reads_back(seed, states):
    rng = random.Random(seed)
    table = random_table(rng, states)
    text, lines = written(table, rng)
    found = read_table(table_text(text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))))
    assert (found, found.lines) == (table, lines), text
    assert bits(read_table(found.text)) == bits(table)


def test_any_style_reads_back():
    for seed in range(120):
        check_reads_back(seed, states=1 + seed % 4)


@pytest.mark.parametrize("states", [11, 64])
def test_many_states_read_back(states):
    check_reads_back(states, states)


def check_damage(seed):
    rng = random.Random(seed)
    text = list(written(random_table(rng, 1 + seed % 3), rng)[0])
    for _ in range(rng.randint(1, 6)):
        start = rng.randrange(len(text) + 1)
        text[start : start + rng.choice([0, 1, 30])] = rng.choice(["", *',;\t\n "#|()-.0e*/\\$', "nan"])
    looks_like_table("".join(text))
    with suppress(InputError):
        table = read_table("".join(text), rng.choice([None, None, "x,V", "x,V11,-,V22"]))
        assert bits(read_table(table.text)) == bits(table)


def test_damage_never_crashes():
    for seed in range(150):
        check_damage(seed)
