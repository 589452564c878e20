//! Starting threads and taking locks in ways that never panic.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

/// Takes a lock even after a panic under it: the instrument plays on.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn spawn(name: &str, work: impl FnOnce() + Send + 'static) -> Option<JoinHandle<()>> {
    let started = thread::Builder::new().name(name.into()).spawn(work);
    started.inspect_err(|error| log::error!("could not start the {name} thread: {error}")).ok()
}
