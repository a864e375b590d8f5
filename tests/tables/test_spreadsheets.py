"""Files as people save them give the clean file's problem, or a message that names the doubt."""

import csv
import io
import json
import random
from contextlib import suppress
from datetime import datetime

import openpyxl
import pytest

from cli.main import main
from services.contracts.request import read_request
from services.contracts.upload import Upload, assemble
from services.model.errors import InputError
from tests.support.checking import forgeries, run, verdict
from tests.support.data import ROOT

ITEMS = "name,amount,date,customer\nA,1234.5,2024-03-02,Müller\nB,-20,2024-03-25,b\n"
TOTALS = "name,amount,date,customer\nP,1214.5,2024-04-01,Müller\n"
WINDOW = {"days_before": "60", "same": "customer"}
ROWS = "name,age,pay,sex\nAnn,31,1200.5,F\nBob,45,980,M\nCy,28,1.234,M\nDi,52,1500,F\n"


def document(kind, options=(), **files):
    data = {name: text.encode() if isinstance(text, str) else text for name, text in files.items()}
    return assemble(Upload(None, data, [("kind", kind), *dict(options).items()]))


def problem(kind, options=(), **files):
    return read_request(document(kind, options, **files)).problem


def workbook(**sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        sheet.append(["Exported for the audit"])
        sheet.append([])
        for cells in csv.reader(io.StringIO(text)):
            sheet.append([None, *map(typed, cells)])
    book.save(data)
    return data.getvalue()


def typed(cell):
    for convert in (float, datetime.fromisoformat):
        with suppress(ValueError):
            return convert(cell) * (1 + 2**-52) if convert is float else convert(cell)
    return cell


@pytest.mark.parametrize(
    ("items", "options"),
    [
        (
            (
                "Open items\n\nInvoice No.;Betrag (€);Datum;Customer\n"
                "A;1.234,50;02.03.2024;MÜLLER\nB;20,00-;25.3.24;b\nSumme;1.214,50;;\n"
            ),
            {},
        ),
        ('Date\tInvoice\tCustomer\tAmount\n3/2/2024 14:05\tA\tMüller\t"$1,234.50"\n3/25/2024\tB\tb\t($20.00)\n', {}),
        ('id,amount,date,customer\nA,1234.50,"Mar 2, 2024",Müller\nB,-20,25. März 2024,b\n', {}),
        ("id,amount,date,customer\nA,1234.50,45353,Müller\nB,-20,20240325,b\n", {}),
        (
            "Beleg,Brutto,Tag,Kunde\nA,1234.5,02/03/2024,Müller\nB,-20,25/03/2024,b\n",
            {"columns": "name=Beleg,amount=Brutto,date=Tag,items.customer=Kunde"},
        ),
        (workbook(Notes="nothing here", Sheet=ITEMS), {}),
    ],
    ids=range(6),
)
def test_a_ledger_in_any_spelling(items, options):
    assert problem("reconcile", WINDOW | options, items=items, totals=TOTALS) == problem(
        "reconcile", WINDOW, items=ITEMS, totals=TOTALS
    )


def test_one_file_holds_both_tables():
    clean = problem("reconcile", WINDOW, items=ITEMS, totals=TOTALS)
    both = (
        "type,name,amount,date,customer\ninvoice,A,1234.5,2024-03-02,Müller\n"
        "Credit note,B,-20,2024-03-25,b\npayment,P,1214.5,2024-04-01,Müller\n"
    )
    assert problem("reconcile", WINDOW, file=both) == clean
    assert problem("reconcile", WINDOW, file=workbook(Payments=TOTALS, Invoices=ITEMS)) == clean
    assert problem("reconcile", WINDOW | {"sheets": "y,x"}, file=workbook(x=TOTALS, y=ITEMS)) == clean
    with pytest.raises(InputError, match="cannot tell which of the sheets"):
        problem("reconcile", file=workbook(x=TOTALS, y=ITEMS))


@pytest.mark.parametrize(
    ("items", "line", "cause", "cure"),
    [
        (
            "name,amount,date,customer\nA,5,02/03/2024,a\n",
            2,
            "'02/03/2024' could mean 2024-03-02 or 2024-02-03",
            {"dates": "dmy"},
        ),
        ("name;amount;date;customer\nA;1,234;2024-03-02;a\n", 2, "'1,234' could mean 1.234 or 1234", {"decimal": ","}),
        ("name,amount,date,customer\nA,5,13/03/2024,a\nB,5,03/13/2024,a\n", 3, "day first", None),
        ("name,amount,date,customer\nA,5,March 2024,a\n", 2, "not a date", None),
        ("name,amount,date,customer\nA,5,2024-02-30,a\n", 2, "not a date", None),
        ("name,amount,date,customer\nA,5,2024-03-02,a\nA,6,2024-03-02,a\n", 3, "on line 2 too", None),
        ("name,amount,customer\nA,5,a\n", 1, "no 'date' column", None),
        ("name,net,date,customer\nA,5,2024-03-02,a\n", 1, "no header row", {"columns": "amount=net"}),
    ],
)
def test_a_doubt_is_named_and_an_option_settles_it(items, line, cause, cure):
    totals = TOTALS.replace("1214.5", "5")
    with pytest.raises(InputError, match=cause) as refusal:
        problem("reconcile", WINDOW, items=items, totals=totals)
    assert (refusal.value.field, refusal.value.line) == ("items", line)
    assert (
        cure is None
        or problem("reconcile", WINDOW | cure, items=items, totals=totals).items[0].day
        == datetime(2024, 3, 2).toordinal()
    )


def test_a_mapping_that_fits_no_column_is_refused():
    with pytest.raises(InputError, match="did you mean 'amount'"):
        problem("reconcile", {"columns": "amount=amuont"}, items=ITEMS, totals=TOTALS)


@pytest.mark.parametrize(
    "text",
    [
        (
            "Staff, May 2024\n\nname;age;pay;sex\nAnn;31;1.200,50 €;F\n"
            "Bob;45;980;M\nCy;28;1,234;m\nDi;52;1500;F\nTotal;156;;\n"
        ),
        ",name,age,pay,sex\n0,Ann,31,1200.5,F\n1,Bob,45,980,M\n2,Cy,28,1.234,M\n3,Di,52,1500,F\n",
        "StaffID,name,age,pay,sex\n7,Ann,31,1200.5,F\n9,Bob,45,980,M\n11,Cy,28,1.234,M\n12,Di,52,1500,F\n",
        "Exported:,today,,\n" + ROWS + "\nSource: payroll\n",
        ROWS.replace("name", "Mitarbeiter").replace(",", "\t").encode("utf-16"),
        workbook(Staff=ROWS),
        ROWS.replace("sex\n", "sex\n,years,EUR,\n"),
    ],
    ids=range(7),
)
def test_a_roster_in_any_spelling(text):
    assert problem("balance", file=text) == problem("balance", file=ROWS)


def test_groups_are_a_count_or_sizes_and_a_typo_is_named():
    assert [problem("balance", {"groups": text}, file=ROWS).sizes for text in ("3", "1,3")] == [[2, 1, 1], [1, 3]]
    with pytest.raises(InputError, match="line 3: the value of 'age' '4S' is not a number"):
        problem("balance", file=ROWS.replace("45", "4S"))


FILLS, ORDERS = ((ROOT / f"examples/{name}.csv").read_text() for name in ("fills", "orders"))


def test_each_symbol_and_side_is_allocated_apart():
    asked = document("allocate", lots=FILLS, accounts=ORDERS)
    result = run(asked)
    assert [(one["symbol"], one["side"], one["average_decimal"]) for one in result["trades"]] == [
        ("AAA", "BUY", "187.39"),
        ("BBB", "SELL", "412.2"),
    ]
    assert result["allocation"] == {
        "A1": {"E1": 50, "E2": 150, "E3": 50, "E4": 50},
        "A2": {"E1": 50, "E2": 150, "E3": 150, "E4": 150},
    }
    assert verdict(asked, result)["status"] == "verified"
    assert not any(
        verdict(asked, forged)["valid"]
        for field in ("allocation", "objective", "trades")
        for _, forged in forgeries(result, field)
    )


def test_a_fix_report_is_read_by_its_fills_own_fields():
    lines = FILLS.replace("BUY", "1").replace("SELL", "2").splitlines()
    report = "\n".join(
        f"{extra},{line}" for extra, line in zip(["Account,OrderQty,Price", *["BLOCK,400,999"] * 4], lines, strict=True)
    )
    clean = problem("allocate", lots=FILLS, accounts=ORDERS)
    assert problem("allocate", lots=report, accounts=ORDERS) == clean
    assert problem("allocate", file=workbook(Orders=ORDERS, Fills=FILLS)) == clean


@pytest.mark.parametrize(
    ("orders", "cause"),
    [
        ("Account,AllocQty\nA1,800\n", "symbol: is required, since there are both 'AAA' and 'BBB'"),
        (ORDERS.replace("BUY,200", "BUY,300").replace("SELL,300", "SELL,100"), "for AAA BUY, the lots total 400"),
    ],
)
def test_securities_are_never_pooled(orders, cause):
    with pytest.raises(InputError, match=cause):
        problem("allocate", lots=FILLS, accounts=orders)


@pytest.mark.slow
def test_damaged_tables_are_read_or_refused(seeds=range(900)):
    accepted = 0
    for seed in seeds:
        generator = random.Random(seed)
        kind, options, files = generator.choice(
            [
                ("reconcile", WINDOW, {"items": ITEMS, "totals": TOTALS}),
                ("balance", {}, {"file": ROWS}),
                ("allocate", {}, {"lots": FILLS, "accounts": ORDERS}),
            ]
        )
        name = generator.choice(list(files))
        data = bytearray(workbook(one=files[name]) if seed % 20 == 0 else files[name].encode())
        for _ in range(generator.randint(1, 3)):
            at = generator.randrange(len(data))
            data[at : at + generator.choice([0, 1, 9])] = generator.choice(
                [b"", b",", b"\n", b'"', b"9", b"e99", b";", b"%", b"/"]
            )
        with suppress(InputError):
            problem(kind, options, **{**files, name: bytes(data)})
            accepted += 1
    assert len(seeds) / 20 < accepted < len(seeds)


@pytest.mark.slow
def test_verify_reads_the_files_as_the_job_did(tmp_path, capsys):
    (tmp_path / "items.xlsx").write_bytes(workbook(one=ITEMS.replace("amount", "net")))
    (tmp_path / "totals.csv").write_text(TOTALS)
    paths = [str(tmp_path / name) for name in ("items.xlsx", "totals.csv", "result.json")]
    assert main(["run", "reconcile", *paths[:2], "-o", "columns=amount=net", "--out", str(tmp_path)]) == 0
    assert json.loads((tmp_path / "result.json").read_text())["matches"] == {"P": ["A", "B"]}
    assert main(["verify", *paths]) == 0
    assert "verified: 0 of 3" in capsys.readouterr().out
