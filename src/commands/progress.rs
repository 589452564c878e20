//! A long command's progress on a terminal, and its way to stop cleanly on Ctrl+C.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use crate::{Failure, interrupt};

const STEPS: u64 = 1000;
/// Work that is over sooner than this needs no bar.
const QUIET_START: Duration = Duration::from_millis(300);

/// It is drawn only on a terminal, and is cleared when dropped.
pub(super) struct Progress {
    bar: ProgressBar,
    hidden_since: Option<Instant>,
}

impl Progress {
    pub(super) fn start(doing: &'static str) -> Self {
        // Unwinding, unlike being killed, removes the half-written draft.
        interrupt::listen();
        let style = ProgressStyle::with_template("{msg} {wide_bar} {percent}% {eta}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::with_draw_target(Some(STEPS), ProgressDrawTarget::hidden());
        Self {
            bar: bar.with_style(style).with_message(doing).with_finish(ProgressFinish::AndClear),
            hidden_since: Some(Instant::now()),
        }
    }

    /// Fails once the command has been interrupted.
    pub(super) fn reach(&mut self, share: f32) -> Result<(), Failure> {
        if self.hidden_since.take_if(|since| since.elapsed() > QUIET_START).is_some() {
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.bar.set_position((share.min(1.0) * STEPS as f32) as u64);
        if interrupt::was_asked() { Err("interrupted; nothing was written".into()) } else { Ok(()) }
    }

    pub(super) fn count(&mut self, done: u64, of: Option<u64>) -> Result<(), Failure> {
        self.reach(of.map_or(0.0, |of| done as f32 / of.max(1) as f32))
    }
}
