//! Bars on the terminal for work that takes long.

use std::fmt::Display;
use std::sync::RwLock;
use std::time::{Duration, Instant};

use indicatif::{MultiProgress, ProgressBar, ProgressStyle};

/// Work that ends sooner gets no bar, so that a loop of short solves does not flicker.
const DELAY: Duration = Duration::from_millis(500);

const TICKS: u64 = 1000;

static DISPLAY: RwLock<Option<MultiProgress>> = RwLock::new(None);

/// Turns progress bars on or off for the whole program. They are off at the start.
///
/// Factorisations, iterative solves, Newton's method, eigenvalue searches and time steppers that
/// begin afterwards show a line on standard error while they run, if that is a terminal.
pub fn show_progress(shown: bool) {
    if let Ok(mut display) = DISPLAY.write() {
        *display = shown.then(MultiProgress::new);
    }
}

/// One line of the display, which goes when this is dropped.
pub(crate) struct Progress {
    label: &'static str,
    /// Where to draw, and from when on.
    display: Option<(MultiProgress, Instant)>,
    bar: Option<ProgressBar>,
}

impl Progress {
    pub fn new(label: &'static str) -> Self {
        Self::after(DELAY, label)
    }

    /// For work that cannot report as it goes.
    pub fn at_once(label: &'static str, status: impl Display) -> Self {
        let mut progress = Self::after(Duration::ZERO, label);
        progress.set(None, status);
        progress
    }

    fn after(delay: Duration, label: &'static str) -> Self {
        let display = DISPLAY.read().ok().and_then(|display| display.clone());
        let display = display.filter(|display| !display.is_hidden());
        Self {
            label,
            display: display.map(|display| (display, Instant::now() + delay)),
            bar: None,
        }
    }

    /// Shows a bar if the `fraction` that is done is known, and a spinner otherwise.
    pub fn set(&mut self, fraction: Option<f64>, status: impl Display) {
        let Some((display, _)) = (self.display.as_ref()).filter(|(_, due)| Instant::now() >= *due)
        else {
            return;
        };
        let bar = self.bar.get_or_insert_with(|| {
            let template = match fraction {
                Some(_) => "{prefix:>12} [{bar:30}] {percent:>3}% {wide_msg}",
                None => "{prefix:>12} {spinner} {wide_msg}",
            };
            let style = ProgressStyle::with_template(template).expect("both templates are valid");
            let bar = display.add(ProgressBar::new(TICKS));
            bar.set_style(style.progress_chars("=> "));
            bar.set_prefix(self.label);
            bar.enable_steady_tick(Duration::from_millis(120));
            bar
        });
        bar.set_position((fraction.unwrap_or(0.0).clamp(0.0, 1.0) * TICKS as f64) as u64);
        bar.set_message(status.to_string());
    }

    /// Takes the line away until the next `set`.
    pub fn clear(&mut self) {
        if let (Some(bar), Some((display, _))) = (self.bar.take(), &self.display) {
            bar.finish_and_clear();
            display.remove(&bar);
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.clear();
    }
}

#[cfg(test)]
mod tests {
    use std::io::Result;
    use std::sync::{Arc, Mutex};

    use indicatif::{ProgressDrawTarget, TermLike};

    use super::*;

    #[derive(Clone, Debug, Default)]
    struct Screen(Arc<Mutex<String>>);

    impl TermLike for Screen {
        fn width(&self) -> u16 {
            80
        }
        fn move_cursor_up(&self, _: usize) -> Result<()> {
            Ok(())
        }
        fn move_cursor_down(&self, _: usize) -> Result<()> {
            Ok(())
        }
        fn move_cursor_right(&self, _: usize) -> Result<()> {
            Ok(())
        }
        fn move_cursor_left(&self, _: usize) -> Result<()> {
            Ok(())
        }
        fn write_line(&self, text: &str) -> Result<()> {
            self.write_str(text)
        }
        fn write_str(&self, text: &str) -> Result<()> {
            self.0.lock().unwrap().push_str(text);
            Ok(())
        }
        fn clear_line(&self) -> Result<()> {
            Ok(())
        }
        fn flush(&self) -> Result<()> {
            Ok(())
        }
    }

    fn drawn_after(delay: Duration) -> String {
        let screen = Screen::default();
        let target = ProgressDrawTarget::term_like(Box::new(screen.clone()));
        let mut progress = Progress::new("CG");
        assert!(progress.display.is_none(), "nobody has asked for bars");
        let display = MultiProgress::with_draw_target(target);
        progress.display = Some((display, Instant::now() + delay));
        progress.set(Some(0.4), "iteration 7");
        drop(progress);
        screen.0.lock().unwrap().clone()
    }

    #[test]
    fn only_long_work_gets_a_bar() {
        let text = drawn_after(Duration::ZERO);
        assert!(text.contains("CG [============>"), "{text}");
        assert!(text.contains("40% iteration 7"), "{text}");
        assert_eq!(drawn_after(Duration::from_secs(3600)), "");
    }
}
