//! A model as a graph in the DOT language of Graphviz.
//!
//! In the stationary state p, a transition has the flux p(source) · rate. Of two that undo each other, the one with the
//! greater flux is drawn as wide as their difference, the net flux.

use std::io::{self, Write};

use anyhow::Result;

use super::definition::Model;
use super::levels::signal_names;
use super::network::Network;
use super::stationary::stationary;
use crate::labels::Reverses;
use crate::table::rounded;

/// Vermilion against dashed grey, so that the difference survives both colour blindness and a grey print.
const VISIBLE: &str = r##"color="#d55e00", fontcolor="#a84a00""##;
const HIDDEN: &str = r##"color="#666666", fontcolor="#444444", style=dashed"##;
/// The widths of an arrow without a net flux and of that with the greatest, in points.
const WIDTHS: [f64; 2] = [0.7, 6.0];
/// A net flux below this share of the flux is rounding, also that of a file's rates.
const BALANCED: f64 = 1e-8;
/// Few fitted rates are known to more digits.
const DIGITS: usize = 3;

/// The parameter by which a saved scheme tells that a search held its rates below some value.
pub const RATE_LIMIT: &str = "rate_limit";

/// Whether a rate lies at such a limit, to the precision of a search.
pub fn is_at_rate_limit(rate: f64, limit: f64) -> bool {
    (rate / limit - 1.0).abs() < 1e-3
}

/// A rate to some digits, marked if it lies at the limit.
pub fn marked_rate(rate: f64, digits: usize, limit: Option<f64>) -> String {
    let is_held = limit.is_some_and(|limit| is_at_rate_limit(rate, limit));
    format!("{}{}", rounded(rate, digits), if is_held { " (limit)" } else { "" })
}

impl Model {
    /// Writes an arrow for each transition, with its rate, its net flux and, if it is visible, its label.
    pub fn write_dot(&self, sink: &mut dyn Write) -> Result<()> {
        let parameters = self.parameters(&[])?;
        let network = self.network(&parameters)?;
        let net_fluxes = net_fluxes(&network)?;
        let greatest = net_fluxes.iter().flatten().copied().fold(0.0, f64::max);
        let key = match net_fluxes {
            None => "Numbers are rates. There is no stationary state, and so no net flux.",
            Some(_) if greatest == 0.0 => "Numbers are rates. No net flux flows: detailed balance holds.",
            Some(_) => "Numbers are rates. Widths show the net flux J.",
        };
        let has_hidden = network.transitions.iter().any(|transition| transition.label.is_none());
        let dashes = if has_hidden { "\\nDashed transitions are hidden." } else { "" };
        let mut sink = io::BufWriter::new(sink);
        writeln!(sink, "digraph model {{")?;
        writeln!(sink, "  graph [fontname=Helvetica, fontsize=11, nodesep=0.4, label=\"\\n{key}{dashes}\"];")?;
        writeln!(sink, "  node [fontname=Helvetica];\n  edge [fontname=Helvetica, fontsize=11];")?;
        for (number, name) in network.states.iter().enumerate() {
            // A fit to samples saves each level's mean.
            let [mean, _] = signal_names(name);
            let signal = parameters.get(&mean).map(|mean| format!("\\nsignal {}", rounded(mean, DIGITS)));
            writeln!(sink, "  s{number} [label=\"{}{}\"];", escaped(name), signal.unwrap_or_default())?;
        }
        for (number, transition) in network.transitions.iter().enumerate() {
            let mut lines =
                Vec::from_iter(transition.label.map(|label| format!("[{}]", escaped(network.labels[label]))));
            lines.push(marked_rate(transition.rate, DIGITS, parameters.get(RATE_LIMIT)));
            let mut width = WIDTHS[0];
            if let Some(net) = net_fluxes.as_ref().map(|fluxes| fluxes[number]).filter(|&net| net > 0.0) {
                lines.push(format!("J = {}", rounded(net, DIGITS)));
                width += (WIDTHS[1] - WIDTHS[0]) * net / greatest;
            }
            let style = if transition.label.is_some() { VISIBLE } else { HIDDEN };
            let text = lines.join("  \\n  ");
            writeln!(
                sink,
                "  s{} -> s{} [label=\"  {text}  \", {style}, penwidth={width:.2}];",
                transition.from, transition.to
            )?;
        }
        writeln!(sink, "}}")?;
        Ok(sink.flush()?)
    }
}

/// Each transition's share of the net flux in its direction, or zero. None without a stationary state.
fn net_fluxes(network: &Network) -> Result<Option<Vec<f64>>> {
    let Some(probabilities) = network.check_connected().ok().and_then(|()| stationary(network)) else {
        return Ok(None);
    };
    let fluxes: Vec<f64> = network.transitions.iter().map(|jump| probabilities[jump.from] * jump.rate).collect();
    let mut net_fluxes = vec![0.0; fluxes.len()];
    for pairing in network.pairings(&Reverses::default())? {
        let totals = pairing.sides.each_ref().map(|side| side.iter().map(|&number| fluxes[number]).sum::<f64>());
        let leading = usize::from(totals[1] > totals[0]);
        let net_share = 1.0 - totals[1 - leading] / totals[leading];
        for &number in pairing.sides[leading].iter().filter(|_| net_share > BALANCED) {
            net_fluxes[number] = net_share * fluxes[number];
        }
    }
    Ok(Some(net_fluxes))
}

/// Text for a quoted label, in which Graphviz would expand backslashes and HTML entities.
fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace(char::is_control, " ")
}
