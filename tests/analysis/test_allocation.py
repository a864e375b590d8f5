import itertools
import random
from dataclasses import replace
from fractions import Fraction

import pytest

from services.analysis.allocation.allocator import allocate
from services.analysis.allocation.baskets import Pool
from services.analysis.allocation.instance import Instance
from services.analysis.allocation.totals import Totals, best_totals
from services.contracts.request import read_request
from services.handlers.allocate import handle
from services.model.budget import Budget, Progress
from services.model.errors import InputError
from services.trade import Lot, Trade
from tests.support import data
from tests.support.trades import random_trade


def request(quantities, prices, accounts, **options):
    lots = [{"quantity": quantity, "price": price} for quantity, price in zip(quantities, prices, strict=True)]
    named = accounts.items() if isinstance(accounts, dict) else zip("abcdefg", accounts, strict=False)
    problem = {"lots": lots, "accounts": [{"name": name, "quantity": quantity} for name, quantity in named]}
    return read_request({"kind": "allocate", "problem": problem, "options": options})


def run(*arguments, **options):
    read = request(*arguments, **options)
    return handle(read.problem, read.options, Budget(60), Progress())


def splits(supplies, sizes):
    if len(sizes) == 1:
        yield [supplies]
        return
    for basket in itertools.product(*(range(supply + 1) for supply in supplies)):
        if sum(basket) == sizes[0]:
            left = [supply - units for supply, units in zip(supplies, basket, strict=True)]
            yield from ([basket, *rest] for rest in splits(left, sizes[1:]))


def objective(trade, table):
    averages = [sum(lot.price * units for lot, units in zip(trade.lots, row, strict=True)) / sum(row) for row in table]
    return (sum if trade.measure == "sum" else max)(abs(average - trade.average_price) for average in averages)


def check_table(trade, found):
    table = [list(row.values()) for row in found.table.values()]
    assert [sum(row) for row in table] == list(trade.accounts.values())
    assert [sum(column) for column in zip(*table, strict=True)] == [lot.quantity for lot in trade.lots]
    assert min(map(min, table)) >= 0
    assert objective(trade, table) == found.objective


@pytest.mark.slow
@pytest.mark.parametrize("measure", ["sum", "max"])
@pytest.mark.parametrize(("method", "count"), [("auto", 60), ("kronecker", 20)])
def test_against_every_split(measure, method, count):
    for seed in range(count):
        prices = (0, 10**9 if method == "auto" and seed % 7 == 0 else [6, 100][seed % 2])
        trade = random_trade(
            seed, 2 + seed % 3, 2 + seed // 3 % 3, largest=4, prices=prices, tick=Fraction(1, 4), measure=measure
        )
        found = allocate(trade, Budget(30), method=method)
        check_table(trade, found)
        tables = splits([int(lot.quantity) for lot in trade.lots], list(trade.accounts.values()))
        assert found.proof is not None
        assert found.objective == found.bound == min(objective(trade, table) for table in tables), seed


@pytest.mark.parametrize("measure", ["sum", "max"])
def test_the_relaxation_against_every_choice_of_totals(measure):
    for seed in range(200):
        generator = random.Random(seed)
        instance = Instance.of(random_trade(seed, 3, 4, largest=5, prices=(0, 6), measure=measure))
        sets = [
            Totals.of_bits(
                generator.choice([255, generator.randrange(1, 512)]) << max(instance.fair_floor(account) - 4, 0)
            )
            for account in range(len(instance.sizes))
        ]
        choices = [totals for totals in itertools.product(*sets) if sum(totals) == instance.value]
        found = best_totals(instance, sets, Budget())
        assert (found and instance.score(found)) == min(map(instance.score, choices), default=None), seed


def test_the_tools_for_one_basket_agree():
    generator = random.Random(0)
    for _ in range(60):
        pool = Pool(sorted(generator.sample(range(60), 4)), [generator.randint(1, 4) for _ in range(4)])
        count = generator.randint(1, sum(pool.supplies))
        baskets = [table[0] for table in splits(list(pool.supplies), [count, 0])]
        totals = sorted({sum(map(int.__mul__, pool.prices, basket)) for basket in baskets})
        assert list(Totals.of_bits(pool.reachable(count, Budget()))) == totals
        wanted = generator.randint(totals[0], totals[-1])
        assert pool.nearest_total(count, wanted, 1, Budget()) == min(total for total in totals if total >= wanted)
        basket = pool.by_table(count, wanted, generator, Budget())
        assert tuple(basket) in baskets
        assert abs(sum(map(int.__mul__, pool.prices, basket)) - wanted) == min(abs(total - wanted) for total in totals)


def test_the_small_example():
    example = data.example("banker-small")
    given = example["input"]
    assert run(given["supplies"], given["profits"], given["demands"]).result.objective == Fraction(
        example["expected"]["value"]
    )


def test_no_exact_split_exists():
    result = run([2, 37, 41, 20], [250, 254, 256, 260], [40, 33, 7, 20], objective="max").result
    assert (result.status, result.objective, result.average_decimal) == ("optimal", Fraction(3, 50), "255.94")
    assert max(account.deviation for account in result.accounts.values()) == Fraction(3, 50)


@pytest.mark.slow
@pytest.mark.parametrize(("lots", "accounts", "more"), [(50, 15, {}), (30, 20, {}), (200, 100, {"largest": 5000})])
def test_large_trades_are_proved_and_repeatable(lots, accounts, more):
    trade = random_trade(7, lots, accounts, **more)
    found = allocate(trade, Budget(60))
    check_table(trade, found)
    assert (found.proof, found) == ("certificate", allocate(trade, Budget(60)))


def test_with_no_time_there_is_still_a_table_and_a_bound():
    trade = random_trade(1, 30, 12)
    found = allocate(trade, Budget(0))
    check_table(trade, found)
    assert (found.stopped_by, found.proof, found.bound) == ("time", None, 0)


def test_round_lots_equal_prices_and_an_empty_account():
    result = run([300, 200, 0, 500], ["10.5", "10.5", 99, 11], [400, 0, 600], round_lot=100).result
    assert result.objective == 0
    assert all(units % 100 == 0 for row in result.allocation.values() for units in row.values())
    assert (set(result.allocation["b"].values()), result.accounts["b"].average) == ({0}, None)


def test_a_partly_filled_order():
    read = request([30, 20], [5, 6], [40, 33, 7, 20], pro_rata=True)
    assert list(read.problem[0].accounts.values()) == [20, 17, 3, 10]
    assert "from 100 to 50" in read.warnings[0]


def test_formulas_stay_text():
    table = run([2], [1], {"=1+1": 1, "@x;=2": 1}).artifacts["allocation.csv"]
    assert table.splitlines()[1:] == ['"\'=1+1",1,1,0,1', '"\'@x;=2",1,1,0,1']


@pytest.mark.parametrize(
    ("quantities", "accounts", "options", "cause"),
    [
        ([2, 37, 41, 30], [40, 33, 7, 20], {}, "lots total 110, but the accounts total 100"),
        ([2, 37, 41, 30], [40, 33, 7, 20], {"pro_rata": True}, "lots total 110"),
        ([1, 1, 1, 1], [40], {}, "pro_rata"),
        ([0, 0, 0, 0], [0], {}, "nothing to allocate"),
        ([5, -1, 0, 0], [4], {}, "negative"),
        ([100, 150, 50, 0], [300], {"round_lot": 100}, "'lot2' has 150"),
    ],
)
def test_refusals(quantities, accounts, options, cause):
    with pytest.raises(InputError, match=cause):
        request(quantities, [1, 2, 3, 4], accounts, **options)


def test_a_repeated_name_is_refused():
    twice = {"lots": [{"quantity": 2, "price": 1}], "accounts": [{"name": "a", "quantity": 1}] * 2}
    with pytest.raises(InputError, match="'a' is used twice"):
        read_request({"kind": "allocate", "problem": twice})


def test_one_lot_that_only_one_account_can_take():
    lots = [Lot(str(price), Fraction(units), Fraction(price)) for units, price in [(100, 0), (99, 1), (1, 1000)]]
    trade = Trade(lots, dict.fromkeys("abcd", Fraction(50)))
    assert allocate(trade, Budget(60)).objective == 2 * (Fraction(1000, 50) - trade.average_price)
    assert allocate(replace(trade, measure="max"), Budget(60)).objective == Fraction(1000, 50) - trade.average_price
