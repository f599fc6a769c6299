//! The command that draws a fit, which the report suggests.

use super::Fitting;
use super::jobs::Job;
use crate::diagnostic::shell_word;
use crate::fit::{Fit, Scheme};
use crate::labels::arrow;

impl Fitting {
    /// The command that draws the fitted densities over the histograms.
    pub(super) fn drawing(&self, scheme: &Scheme, job: &Job, fit: &Fit) -> String {
        let model = self.save.as_ref().map_or("fitted.csv".to_owned(), |path| shell_word(&path.display().to_string()));
        let mut command = format!("itt-exact density {model}");
        for (at, (name, _)) in job.groups[0].set.iter().enumerate() {
            let mut values: Vec<f64> = job.groups.iter().map(|group| group.set[at].1).collect();
            values.sort_by(f64::total_cmp);
            values.dedup();
            command += &format!(" --sweep {name}={}", values.iter().map(f64::to_string).collect::<Vec<_>>().join(","));
        }
        for (label, efficiency) in scheme.labels.iter().zip(&fit.efficiencies) {
            command += &format!(" --keep {}", shell_word(&format!("{label}={efficiency:.4}")));
        }
        let files = self.inputs.files.iter().filter(|path| path.as_os_str() != "-");
        let files: Vec<String> = files.map(|path| shell_word(&path.display().to_string())).collect();
        let files = if files.is_empty() { "events.csv".to_owned() } else { files.join(" ") };
        let how = if self.save.is_some() { "" } else { ", add --save fitted.csv and run" };
        if !self.faults.of_time().is_empty() {
            let imposed = self.faults.dead_time().map(|length| format!(" --dead-time {length} --place end"));
            return format!(
                "To draw the fitted densities over the dwells{how}:\n  itt-detector {files}{} -o seen.csv\n  \
                 {command}{} | itt-plot --dwells seen.csv - -o fit.svg",
                imposed.unwrap_or_default(),
                self.faults.of_time()
            );
        }
        let has_levels = scheme.labels.iter().all(|label| arrow(label).is_some());
        let dwells = if has_levels { "--dwells " } else { "" };
        format!(
            "To draw the fitted densities over the histograms{how}:\n  {command} | itt-plot {dwells}{files} - -o fit.svg"
        )
    }
}
