//! A progress bar, which appears only at a terminal and only once the work has taken a while.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const PATIENCE: Duration = Duration::from_millis(500);

pub struct Progress {
    bar: ProgressBar,
    begun: Instant,
}

impl Progress {
    fn new(template: &str) -> Self {
        let style = ProgressStyle::with_template(template).expect("the templates are fixed");
        Self {
            bar: ProgressBar::with_draw_target(None, ProgressDrawTarget::stderr()).with_style(style),
            begun: Instant::now(),
        }
    }

    /// For work that is counted in bytes, perhaps with no known end.
    pub fn bytes(bounded: bool) -> Self {
        Self::new(if bounded {
            "{msg} {wide_bar} {bytes}/{total_bytes}, {bytes_per_sec}, {eta} left"
        } else {
            "{msg} {bytes}, {bytes_per_sec}"
        })
    }

    pub fn words() -> Self {
        Self::new("{msg} {wide_bar} {human_pos}/{human_len} words")
    }

    pub fn show(&self, message: &str, done: u64, total: Option<u64>) {
        if self.begun.elapsed() > PATIENCE {
            self.bar.set_length(total.unwrap_or(done));
            self.bar.set_message(message.to_owned());
            self.bar.set_position(done);
        }
    }

    /// Takes the bar away for good.
    pub fn clear(&self) {
        self.bar.finish_and_clear();
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.clear();
    }
}
