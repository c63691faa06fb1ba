//! Standard error: log lines, and a progress bar with the time left.

use std::io::Write;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, MultiProgress, ProgressBar, ProgressStyle};
use rensei_coupler::Progress;
use rensei_output::quantity;
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};
use tracing_subscriber::util::SubscriberInitExt;

static SCREEN: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);
static WARNINGS: AtomicUsize = AtomicUsize::new(0);

const TICKS: u64 = 10_000;
/// Between updates of a bar, and between lines where there is no terminal to draw one on.
const BAR_PAUSE: Duration = Duration::from_millis(100);
const LINE_PAUSE: Duration = Duration::from_secs(5);

/// Prints our own events, around the bar.
struct Lines;

impl<S: Subscriber> Layer<S> for Lines {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        let mut line = match *event.metadata().level() {
            Level::ERROR => "error: ",
            Level::WARN => {
                WARNINGS.fetch_add(1, Ordering::Relaxed);
                "warning: "
            }
            _ => "",
        }
        .to_owned();
        event.record(&mut |_: &tracing::field::Field, value: &dyn std::fmt::Debug| {
            line += &format!("{value:?}")
        });
        // Files and solvers supply parts of it, and must not command the terminal.
        line.retain(|c| c == '\n' || !c.is_control());
        line.push('\n');
        SCREEN.suspend(|| _ = std::io::stderr().write_all(line.as_bytes()));
    }
}

/// How many have been shown.
pub(crate) fn warnings() -> usize {
    WARNINGS.load(Ordering::Relaxed)
}

pub(crate) fn start_logging(is_quiet: bool) {
    let ours =
        Targets::new().with_target("rensei", if is_quiet { Level::WARN } else { Level::INFO });
    tracing_subscriber::registry().with(Lines).with(ours).init();
}

pub(crate) struct Meter {
    bar: ProgressBar,
    /// When the first report came, and when the last was shown.
    times: Option<(Instant, Instant)>,
}

impl Meter {
    pub(crate) fn new() -> Self {
        let style = ProgressStyle::with_template("{bar:30} {msg}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        Self { bar: SCREEN.add(ProgressBar::new(TICKS).with_style(style)), times: None }
    }

    pub(crate) fn show(&mut self, Progress { done, time }: Progress) {
        let now = Instant::now();
        let (began, shown) = self.times.get_or_insert((now, now));
        let is_drawn = !self.bar.is_hidden();
        if now - *shown < if is_drawn { BAR_PAUSE } else { LINE_PAUSE } {
            return;
        }
        *shown = now;
        let text = done.map_or(format!("not yet steady after {time} windows"), |done| {
            let left = (now - *began).as_secs_f64() * (1.0 - done) / done;
            let left = HumanDuration(Duration::from_secs(left.min(1e12) as u64));
            format!("{:3.0} %  t = {}  {left} left", 100.0 * done, quantity(time, "s"))
        });
        if is_drawn {
            self.bar.set_position((done.unwrap_or(0.0) * TICKS as f64) as u64);
            self.bar.set_message(text);
        } else {
            tracing::info!("{text}");
        }
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
