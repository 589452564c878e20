//! Ctrl+C and SIGTERM, as a request to stop cleanly.

use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};

static ASKED: AtomicBool = AtomicBool::new(false);

/// From now on the first signal only asks. A second one does not wait.
pub(crate) fn listen() {
    static LISTENING: Once = Once::new();
    LISTENING.call_once(|| {
        // Without a handler a signal still stops us, only abruptly.
        let _ = ctrlc::set_handler(|| {
            if ASKED.swap(true, Ordering::Relaxed) {
                std::process::exit(130);
            }
        });
    });
}

pub(crate) fn was_asked() -> bool {
    ASKED.load(Ordering::Relaxed)
}
