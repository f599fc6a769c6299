//! Warnings and progress on standard error.

use std::collections::HashSet;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex, Once};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::diagnostic::{Warning, Warnings};

/// Shorter work shows no progress.
const PATIENCE: Duration = Duration::from_secs(1);

/// Standard error, for one tool.
#[derive(Clone)]
pub struct Console {
    tool: String,
    quiet: bool,
    /// Held until a stage of the work ends, so that those of one kind share a line.
    pub warnings: Warnings,
    /// The warnings that have been printed, which an input that is read again would repeat.
    printed: Arc<Mutex<HashSet<String>>>,
    /// What the warnings are about, where a tool does its work for several things in turn.
    subject: String,
    bar: ProgressBar,
    /// Whether the bar may still appear.
    wanted: Arc<Mutex<bool>>,
    timer: Arc<Once>,
}

/// What the progress line counts.
pub enum Progress {
    /// Bytes read, out of this total if that is known.
    Bytes(Option<u64>),
    /// Steps, out of this total.
    Steps(u64),
    /// The time, with what is being done.
    Phase(String),
    /// Only the time.
    Unknown,
}

impl Console {
    /// A console on which nothing is shown yet.
    pub fn new(tool: &str, quiet: bool) -> Self {
        let wanted = Arc::new(Mutex::new(!quiet && io::stderr().is_terminal()));
        let bar = ProgressBar::hidden().with_prefix(tool.to_owned());
        Self {
            tool: tool.to_owned(),
            quiet,
            warnings: Warnings::default(),
            printed: Arc::default(),
            subject: String::new(),
            bar,
            wanted,
            timer: Arc::new(Once::new()),
        }
    }

    /// The same console, with a subject before each warning that it prints.
    pub fn about(&self, subject: &str) -> Self {
        Self { subject: format!("{subject}: "), ..self.clone() }
    }

    /// Tells the user something that is no fault.
    pub fn note(&self, text: impl Display) {
        self.print_warnings();
        self.print(text);
    }

    /// Adds a warning to those that are held.
    pub fn warn(&self, warning: Warning) {
        self.warnings.add(warning);
    }

    /// Prints the warnings that are held. A note, a new stage, the first output and the tool's end all do this.
    pub fn print_warnings(&self) {
        for line in self.warnings.take_lines() {
            let line = format!("warning: {}{line}", self.subject);
            if self.printed.lock().is_ok_and(|mut printed| printed.insert(line.clone())) {
                self.print(line);
            }
        }
    }

    fn print(&self, text: impl Display) {
        if !self.quiet {
            // One write, so that the lines of a pipeline's tools do not mix.
            self.bar.suspend(|| io::stderr().write_all(format!("{}: {text}\n", self.tool).as_bytes()).ok());
        }
    }

    /// Begins a stage of work, which the returned bar counts.
    pub fn progress(&self, progress: Progress) -> ProgressBar {
        self.print_warnings();
        let (template, length) = match progress {
            Progress::Bytes(None) => ("{prefix}: {bytes} read, {elapsed}", 0),
            Progress::Bytes(Some(length)) | Progress::Steps(length @ 2..) => {
                ("{prefix}: [{bar:30}] {percent}%, {eta} left", length)
            }
            Progress::Phase(phase) => {
                self.bar.set_message(phase);
                ("{prefix}: {msg}, {elapsed}", 0)
            }
            _ => ("{prefix}: working, {elapsed}", 0),
        };
        self.bar
            .set_style(ProgressStyle::with_template(template).expect("the template is valid").progress_chars("=> "));
        self.bar.set_length(length);
        self.bar.set_position(0);
        self.bar.reset_eta();
        self.timer.call_once(|| {
            let console = self.clone();
            if self.wanted.lock().is_ok_and(|wanted| *wanted) {
                std::thread::spawn(move || console.show_later());
            }
        });
        self.bar.clone()
    }

    fn show_later(&self) {
        std::thread::sleep(PATIENCE);
        if let Ok(wanted) = self.wanted.lock()
            && *wanted
        {
            self.bar.set_draw_target(ProgressDrawTarget::stderr_with_hz(4));
            self.bar.enable_steady_tick(Duration::from_millis(250));
        }
    }

    /// Removes the progress line for good.
    pub fn end_progress(&self) {
        if self.wanted.lock().is_ok_and(|mut wanted| std::mem::take(&mut *wanted)) {
            self.bar.finish_and_clear();
        }
    }
}
