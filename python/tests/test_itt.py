"""The module against the tools that it runs. `.ci/packages` runs this on the installed wheel."""

import math
import unittest
import warnings

import itt
import pandas as pd
from itt._command import run


class Module(unittest.TestCase):
    def test_a_result_is_a_table_that_agrees_with_the_exact_value(self) -> None:
        result = itt.epr(itt.sim("ring", events=1e4, seed=1), work=2)
        self.assertIsInstance(result, pd.DataFrame)
        truth = itt.exact("epr", "ring").sigma[0]
        self.assertLess(abs(result.sigma_l[0] - truth), 4 * result.sigma_l_se[0])
        self.assertIn("efficiency_bound", result)

    def test_every_route_through_tables_gives_the_same_bound(self) -> None:
        events = itt.sim("two-edges", events=2e4, runs=3, seed=1)
        direct = itt.epr(events).bound[0]
        for table in (itt.pairs(events), itt.pairs(events, summary=True), itt.kld(events)):
            self.assertTrue(math.isclose(itt.epr(table).bound[0], direct, rel_tol=1e-9))

    def test_numbers_arrive_exactly(self) -> None:
        printed = itt.sim("ring", events=1000, seed=1, waits=True)
        text = run("sim", ["ring"], {"events": 1000, "seed": 1, "waits": True})
        self.assertEqual(list(printed.wait), [float(line.split(",")[1]) for line in text.splitlines()[1:]])

    def test_keywords_are_flags(self) -> None:
        rows = itt.exact("epr", "kinesin", sweep={"f": [-1, 2.5]}, set={"ATP": 100}, quiet=True, work=None)
        self.assertEqual(list(rows.f), [-1, 2.5])
        self.assertIn("cdf", itt.exact("passage", "ring", from_=1, to=3))

    def test_names_stay_text(self) -> None:
        labels = ["+1", "01", "=x", "#a", "'b"]
        steps = pd.DataFrame({"transition": labels}, index=pd.Index([1, 2, 3, 4, 5], name="time"))
        self.assertEqual(list(itt.events(steps, quiet=True).transition), labels)

    def test_a_model_goes_from_tool_to_tool_with_its_parameters(self) -> None:
        model = itt.exact("show", "ring", set={"bias": 0.25})
        self.assertEqual(itt.exact("epr", model).sigma[0], itt.exact("epr", "ring", set={"bias": 0.25}).sigma[0])

    def test_failures_raise_and_warnings_warn(self) -> None:
        with self.assertRaisesRegex(itt.Error, "no such file or built-in model") as raised:
            itt.sim("rnig", events=10)
        self.assertEqual(raised.exception.status, 1)
        with self.assertWarnsRegex(itt.IttWarning, "need not be a bound"):
            itt.exact("epr", "double-dot")

    def test_pictures_and_reports_show_themselves(self) -> None:
        events = itt.sim("ring", events=1000, seed=1)
        with warnings.catch_warnings():
            warnings.simplefilter("error", itt.IttWarning)
            picture = itt.plot(events, itt.exact("density", "ring"), title="-T")
        self.assertIn(">-T<", picture._repr_svg_())
        self.assertIn("\n", repr(itt.epr(events, format="table")))


if __name__ == "__main__":
    unittest.main()
