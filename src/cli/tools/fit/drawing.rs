//! The commands that draw a fit, which the report suggests.

use super::Fitting;
use super::jobs::Job;
use crate::diagnostic::shell_word;
use crate::fit::{Fit, Scheme};

impl Fitting {
    /// The commands that draw the fitted densities over the histograms, after a line that says so.
    ///
    /// There are none where conditions have detectors of their own, which `itt-exact` cannot sweep, nor for pairs
    /// behind a dead time, which `itt-detector` cannot impose on them.
    pub(super) fn drawing(&self, scheme: &Scheme, job: &Job, fit: &Fit, are_paired: bool) -> String {
        if scheme.by_condition.is_some() || (are_paired && self.faults.dead_time().is_some()) {
            return String::new();
        }
        let files = self.inputs.files.iter().map(|path| match path.to_string_lossy() {
            name if name == "-" => "events.csv".to_owned(),
            name if name.starts_with('-') => shell_word(&format!("./{name}")),
            name => shell_word(&name),
        });
        let files: Vec<String> = files.collect();
        let mut record = if files.is_empty() { "events.csv".to_owned() } else { files.join(" ") };

        let mut commands = Vec::new();
        let conditions = self.inputs.condition_flags();
        if let Some(dead_time) = self.faults.dead_time() {
            commands.push(format!("itt-detector {record}{conditions} --dead-time {dead_time} --place end -o seen.csv"));
        } else if !conditions.is_empty() {
            commands.push(format!("itt-pairs {record}{conditions} --summary -o seen.csv"));
        }
        if !commands.is_empty() {
            "seen.csv".clone_into(&mut record);
        }
        let dwells = if scheme.levels().is_ok() { "--dwells " } else { "" };
        commands.push(format!("{} | itt-plot {dwells}{record} - -o fit.svg", self.densities(scheme, job, fit)));

        let is_piped = self.inputs.files.is_empty() || self.inputs.files.iter().any(|path| path.as_os_str() == "-");
        let how = match (is_piped, self.save.is_some()) {
            (false, true) => "",
            (false, false) => ", add --save fitted.csv and run",
            (true, true) => ", keep the input as events.csv and run",
            (true, false) => ", keep the input as events.csv, add --save fitted.csv and run",
        };
        format!("To draw the fitted densities over the histograms{how}:\n  {}", commands.join("\n  "))
    }

    /// The command that computes the fitted densities.
    fn densities(&self, scheme: &Scheme, job: &Job, fit: &Fit) -> String {
        let model = self.save.as_ref().map_or("fitted.csv".to_owned(), |path| shell_word(&path.to_string_lossy()));
        let mut command = format!("itt-exact density {model}{}", self.faults.of_time());
        for (name, value) in job.point {
            command += &format!(" --set {}={value}", shell_word(name));
        }
        for (at, (name, _)) in job.groups[0].set.iter().enumerate() {
            let mut values: Vec<f64> = job.groups.iter().map(|group| group.set[at].1).collect();
            values.sort_by(f64::total_cmp);
            values.dedup();
            let values: Vec<String> = values.iter().map(f64::to_string).collect();
            command += &format!(" --sweep {}={}", shell_word(name), values.join(","));
        }
        for (label, efficiency) in scheme.labels.iter().zip(&fit.efficiencies) {
            command += &format!(" --keep {}", shell_word(&format!("{label}={efficiency:.4}")));
        }
        command
    }
}
