//! Ctrl-C and other requests to stop. They end the process, except as arranged here.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};

/// Whether Ctrl-C interrupts the work, in place of ending the process.
static IS_CAUGHT: AtomicBool = AtomicBool::new(false);

/// Held while the process must not end.
static POSTPONEMENT: Mutex<()> = Mutex::new(());

/// From now on, Ctrl-C calls `limits::interrupt`, so that the work under way ends with
/// `Limit::Interrupted`. If that has had no effect after a few seconds, another one ends the process.
pub fn catch_interrupts() {
    IS_CAUGHT.store(true, Ordering::Relaxed);
    listen();
}

/// Runs `body` to its end, even if the process is asked to stop meanwhile.
pub fn postponed<T>(body: impl FnOnce() -> T) -> T {
    let _held = POSTPONEMENT.lock().unwrap_or_else(PoisonError::into_inner);
    listen();
    body()
}

/// If the listener cannot be started, signals keep their usual effect, which is no reason to fail.
fn listen() {
    static LISTENER: OnceLock<io::Result<()>> = OnceLock::new();
    LISTENER.get_or_init(start_listener);
}

#[cfg(unix)]
fn start_listener() -> io::Result<()> {
    use crate::limits::{check_interrupt, interrupt};
    use signal_hook::consts::{SIGINT, SIGTERM};
    use std::time::{Duration, Instant};

    /// A key can bounce and `timeout` signals twice, so a second Ctrl-C within this time is the same one.
    const PATIENCE: Duration = Duration::from_secs(3);

    let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM])?;
    let listener = move || {
        let mut interrupted = Instant::now();
        for signal in signals.forever() {
            if check_interrupt().is_ok() {
                interrupted = Instant::now();
            }
            if signal == SIGINT && IS_CAUGHT.load(Ordering::Relaxed) && interrupted.elapsed() < PATIENCE {
                interrupt();
            } else {
                let _held = POSTPONEMENT.lock();
                _ = signal_hook::low_level::emulate_default_handler(signal);
            }
        }
    };
    std::thread::Builder::new().spawn(listener).map(drop)
}

/// Here a handler can only set a flag, so a thread passes it on.
#[cfg(not(unix))]
fn start_listener() -> io::Result<()> {
    let pressed = std::sync::Arc::new(AtomicBool::new(false));
    signal_hook::flag::register(signal_hook::consts::SIGINT, pressed.clone())?;
    let listener = move || {
        loop {
            std::thread::sleep(std::time::Duration::from_millis(50));
            match (pressed.swap(false, Ordering::Relaxed), IS_CAUGHT.load(Ordering::Relaxed)) {
                (false, _) => {}
                (true, true) => crate::limits::interrupt(),
                (true, false) => {
                    let _held = POSTPONEMENT.lock();
                    std::process::exit(130);
                }
            }
        }
    };
    std::thread::Builder::new().spawn(listener).map(drop)
}
