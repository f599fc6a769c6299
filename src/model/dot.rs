//! A model as a graph in the DOT language of Graphviz.

use std::io::{self, Write};

use anyhow::Result;

use super::definition::Model;

/// Thick and vermilion, so that the difference survives both colour blindness and a grey print.
const VISIBLE: &str = r##"color="#d55e00", fontcolor="#d55e00", penwidth=2.5"##;
const HIDDEN: &str = r##"color="#666666", fontcolor="#666666", style=dashed"##;

impl Model {
    /// Writes an arrow for each transition, with its rate and, if it is visible, its label.
    pub fn write_dot(&self, sink: &mut dyn Write) -> Result<()> {
        let mut sink = io::BufWriter::new(sink);
        writeln!(sink, "digraph model {{")?;
        writeln!(sink, "  node [fontname=Helvetica];\n  edge [fontname=Helvetica, fontsize=11];")?;
        for (number, name) in self.states.iter().enumerate() {
            writeln!(sink, "  s{number} [label=\"{}\"];", escaped(name))?;
        }
        let rates = self.rates.texts()?;
        for edge in &self.edges {
            let rate = escaped(&rates[edge.rate as usize]);
            let (text, style) = match self.label_of(edge) {
                "" => (rate, HIDDEN),
                label => (format!("[{}]\\n{rate}", escaped(label)), VISIBLE),
            };
            writeln!(sink, "  s{} -> s{} [label=\" {text} \", {style}];", edge.from, edge.to)?;
        }
        writeln!(sink, "}}")?;
        Ok(sink.flush()?)
    }
}

/// Text for a quoted label, in which Graphviz would expand backslashes and HTML entities.
fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace(char::is_control, " ")
}
