//! The report of `itt-fit --compare`.

use crate::fit::select::STRONG_EVIDENCE;
use crate::table::{Frame, Value, aligned, rounded};

/// The columns that the report shows after the model and its conditions.
const SHOWN: [&str; 7] = ["rank", "loglik", "bic", "p_fit", "sigma", "sigma_lo", "sigma_hi"];

/// The main columns of a comparison's table, and a verdict from each model's total BIC, the lowest first.
pub fn of_comparison(frame: &Frame, totals: &[(&str, f64)]) -> String {
    let leading = frame.0[0].cells().map(|(name, _)| name).take_while(|name| *name != "pairs");
    let columns: Vec<&str> = leading.chain(SHOWN).collect();
    let mut table = vec![columns.iter().map(|&name| name.to_owned()).collect::<Vec<_>>()];
    for row in &frame.0 {
        let cell = |column: &&str| match row.cells().find(|(name, _)| name == column) {
            Some(("loglik" | "bic", Value::Number(number))) => format!("{number:.1}"),
            Some((name, Value::Number(number))) => rounded(*number, if name == "p_fit" { 2 } else { 4 }),
            other => other.map_or(String::new(), |(_, value)| value.readable()),
        };
        table.push(columns.iter().map(cell).collect());
    }
    let [(best, lowest), (second, next)] = [totals[0], totals[1]];
    let verdict = match next - lowest {
        gap if gap >= STRONG_EVIDENCE => {
            format!("The record prefers {best}: its BIC is lower by {gap:.1} than that of {second}.")
        }
        gap => format!("The record hardly tells {best} from {second}: their BIC differs by {gap:.1}."),
    };
    format!(
        "{}\n{verdict}\nEach sigma holds only if its scheme does, and even the best may not describe the record: look at \
         p_fit.\n--format csv gives the parameters.\n",
        aligned(&table)
    )
}
