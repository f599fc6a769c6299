//! Warnings and progress on standard error.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex, Once};
use std::time::Duration;

use indexmap::IndexMap;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::estimate::Warning;
use crate::gather::Listener;
use crate::table::Record;

/// Shorter work shows no progress.
const PATIENCE: Duration = Duration::from_secs(1);

/// So many conditions are named one by one.
const FEW_CONDITIONS: usize = 3;

/// Standard error, for one tool.
#[derive(Clone)]
pub struct Console {
    tool: String,
    quiet: bool,
    bar: ProgressBar,
    /// Whether the bar may still appear.
    wanted: Arc<Mutex<bool>>,
    timer: Arc<Once>,
}

/// What the progress line counts.
pub enum Progress {
    /// Bytes read, out of so many if that is known.
    Bytes(Option<u64>),
    /// Steps out of so many.
    Steps(u64),
    /// Only the time.
    Unknown,
}

impl Listener for Console {
    fn warn_of_input(&self, text: &str) {
        self.warn(text);
    }

    fn warn_of_conditions(&self, conditions: &[Record], text: &str) {
        self.warn_each(conditions.iter().map(|conditions| (conditions, text.to_owned())));
    }
}

impl Console {
    /// A console on which nothing is shown yet.
    pub fn new(tool: &str, quiet: bool) -> Self {
        let wanted = Arc::new(Mutex::new(!quiet && io::stderr().is_terminal()));
        let bar = ProgressBar::hidden().with_prefix(tool.to_owned());
        Self { tool: tool.to_owned(), quiet, bar, wanted, timer: Arc::new(Once::new()) }
    }

    /// Tells the user something that is no fault.
    pub fn note(&self, text: impl Display) {
        if !self.quiet {
            // One write, so that the lines of a pipeline's tools do not mix.
            self.bar.suspend(|| io::stderr().write_all(format!("{}: {text}\n", self.tool).as_bytes()).ok());
        }
    }

    /// Gives a warning.
    pub fn warn(&self, text: impl Display) {
        self.note(format_args!("warning: {text}"));
    }

    /// Gives each distinct warning once, with the conditions that it is about.
    pub fn warn_each<'a>(&self, warnings: impl IntoIterator<Item = (&'a Record, String)>) {
        let mut places: IndexMap<String, Vec<String>> = IndexMap::new();
        warnings.into_iter().for_each(|(conditions, text)| places.entry(text).or_default().push(conditions.describe()));
        for (text, places) in places {
            match &places[..] {
                [nowhere, ..] if nowhere.is_empty() => self.warn(text),
                few if few.len() <= FEW_CONDITIONS => self.warn(format_args!("at {}: {text}", places.join("; "))),
                _ => self.warn(format_args!("at {} and {} more: {text}", places[0], places.len() - 1)),
            }
        }
    }

    /// Gives one line for each kind of warning. Where many conditions have it, the figures are those of the first.
    pub fn warn_by_kind(&self, warnings: &[(&Record, &Warning)]) {
        let mut kinds = IndexMap::<_, Vec<_>>::new();
        warnings.iter().for_each(|found| kinds.entry(found.1.kind()).or_default().push(found));
        for alike in kinds.values() {
            let shown = |warning: &Warning| if alike.len() > FEW_CONDITIONS { alike[0].1 } else { warning }.to_string();
            self.warn_each(alike.iter().map(|(conditions, warning)| (*conditions, shown(warning))));
        }
    }

    /// Begins a stage of work, which the returned bar counts.
    pub fn progress(&self, progress: Progress) -> ProgressBar {
        let (template, length) = match progress {
            Progress::Bytes(None) => ("{prefix}: {bytes} read, {elapsed}", 0),
            Progress::Bytes(Some(length)) | Progress::Steps(length @ 2..) => {
                ("{prefix}: [{bar:30}] {percent}%, {eta} left", length)
            }
            _ => ("{prefix}: working, {elapsed}", 0),
        };
        self.bar
            .set_style(ProgressStyle::with_template(template).expect("the template is valid").progress_chars("=> "));
        self.bar.set_length(length);
        self.bar.set_position(0);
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
