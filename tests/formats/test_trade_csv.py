import pytest

from services.contracts.upload import Upload, assemble
from services.model.errors import InputError

LOTS = "name,quantity,price\nA,1200,1250.5\nB,300,1251\n"
ACCOUNTS = "name,quantity\nMüller,1000\nb,500\n"
CLEAN = {
    "lots": [{"name": "A", "quantity": "1200", "price": "1250.5"}, {"name": "B", "quantity": "300", "price": "1251"}],
    "accounts": [{"name": "Müller", "quantity": "1000"}, {"name": "b", "quantity": "500"}],
}


def read(encoding="utf-8", **files):
    upload = Upload(None, {name: text.encode(encoding) for name, text in files.items()}, [("kind", "allocate")])
    return assemble(upload)["problem"]


@pytest.mark.parametrize(
    ("lots", "accounts", "encoding"),
    [
        (LOTS, ACCOUNTS, "utf-8-sig"),
        (LOTS.replace(",", "\t").replace("\n", "\r\n"), ACCOUNTS, "utf-16"),
        (
            "sep=;\nLot;QTY;Price (€)\nA;1.200;1.250,50 €\nB;300;1.251,00 €\n",
            "Account;Shares\nMüller;1.000\nb;500",
            "cp1252",
        ),
        (
            'Name,Quantity,Price\nA,"1,200","$1,250.50"\nB,300,"$1,251"\n',
            'name,quantity\nMüller,"1,000"\nb,500',
            "utf-8",
        ),
        ("name;quantity;price\nA;1\u202f200;CHF 1'250.5\nB;3E+2;1251\n", ACCOUNTS, "utf-8"),
        (
            "Fills of 3 May,,\n\n,PRICE, Name ,Venue,Quantity\n,,,,\n,1250.5,A,x,1200\n\n,1251,B,y,300,\n",
            ACCOUNTS,
            "utf-8",
        ),
    ],
)
def test_spreadsheet_forms_give_the_clean_result(lots, accounts, encoding):
    assert read(encoding, lots=lots, accounts=accounts) == CLEAN


@pytest.mark.parametrize(
    "text",
    [
        "type,name,quantity,price\nlot,A,1200,1250.5\nAccount,Müller,1000,\nLOT,B,300,1251\naccount,b,500\n",
        "what;name;quantity;price\nlot;A;1200;1250,5\nlot;B;300;1251\naccount;Müller;1000\naccount;b;500\n",
        "lot,account,quantity,price\nA,,1200,1250.5\nB,,300,1251\n,Müller,1000,\n,b,500,\n",
    ],
)
def test_one_file_with_both(text):
    assert read(file=text) == CLEAN


def test_a_total_and_a_remark_are_left_out_with_a_note():
    found = read(lots=f"{LOTS}Total,1500,\n\nSource: the desk\n", accounts=ACCOUNTS)
    assert len(found.pop("notes")) == 2
    assert found == CLEAN


@pytest.mark.parametrize(
    ("lots", "line", "cause"),
    [
        ("name;quantity;price\nA;1500;1,250\n", 2, "could mean 1.25 or 1250"),
        ("name;quantity;price\nA;1;1,5\nB;1;1.5\n", 3, "decimal point and '1,5' a decimal comma"),
        (LOTS.replace("1200", "1,200"), 2, "needs quotation marks"),
        (LOTS.replace("1251", "€1251").replace("1250.5", "$1"), 3, "one currency"),
        (LOTS.replace("1251", "n/a"), 3, "price 'n/a' is not a number"),
        (LOTS.replace("1251", "12½"), 3, "not a number"),
        (LOTS.replace("300", ""), 3, "quantity is empty"),
        (LOTS.replace("quantity", "qty,shares"), 1, "both 'qty' and 'shares'"),
        (ACCOUNTS, 1, "no 'price' column"),
        ("A,1500,3\n", 1, "no header row"),
    ],
)
def test_what_cannot_be_read_is_named(lots, line, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read(lots=lots, accounts=ACCOUNTS)
    assert (refusal.value.field, refusal.value.line) == ("lots", line)
