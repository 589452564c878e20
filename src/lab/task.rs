//! Work that is done off the frame, and can be watched and cancelled.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::thread::{self, JoinHandle};

#[derive(Default)]
pub(super) struct Progress {
    share_bits: AtomicU32,
    cancelled: AtomicBool,
}

impl Progress {
    /// Notes the share that is done, and says whether to go on.
    pub(super) fn reach(&self, share: f32) -> bool {
        self.share_bits.store(share.to_bits(), Ordering::Relaxed);
        !self.cancelled.load(Ordering::Relaxed)
    }
}

/// Dropping it cancels it.
pub(super) struct Task<T> {
    thread: Option<JoinHandle<T>>,
    progress: Arc<Progress>,
}

impl<T: Send + 'static> Task<T> {
    pub(super) fn start(work: impl FnOnce(&Progress) -> T + Send + 'static) -> Self {
        let progress = Arc::<Progress>::default();
        let shared = Arc::clone(&progress);
        Self { thread: thread::Builder::new().name("lab".into()).spawn(move || work(&shared)).ok(), progress }
    }

    pub(super) fn share(&self) -> f32 {
        f32::from_bits(self.progress.share_bits.load(Ordering::Relaxed))
    }

    pub(super) fn is_finished(&self) -> bool {
        self.thread.as_ref().is_none_or(JoinHandle::is_finished)
    }

    /// Waits for it. `None` if its thread could not start, or died.
    pub(super) fn join(mut self) -> Option<T> {
        self.thread.take()?.join().ok()
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.progress.cancelled.store(true, Ordering::Relaxed);
    }
}

/// A value that is worked out from a key, one at a time. The last one stands until the next is ready.
pub(super) struct Derived<K, T> {
    ready: Option<(K, Option<T>)>,
    running: Option<(K, Task<Option<T>>)>,
}

impl<K, T> Default for Derived<K, T> {
    fn default() -> Self {
        Self { ready: None, running: None }
    }
}

impl<K: PartialEq, T: Send + 'static> Derived<K, T> {
    /// Takes in what has finished, and says whether the value is now that of `key`. If it is not, and nothing is
    /// running, `prepare` gives the work that makes it.
    pub(super) fn follow<W>(&mut self, key: K, prepare: impl FnOnce() -> W) -> bool
    where
        W: FnOnce(&Progress) -> Option<T> + Send + 'static,
    {
        if let Some((key, task)) = self.running.take_if(|(_, task)| task.is_finished()) {
            self.ready = Some((key, task.join().flatten()));
        }
        let is_fresh = self.key() == Some(&key);
        if !is_fresh && self.running.is_none() {
            self.running = Some((key, Task::start(prepare())));
        }
        is_fresh
    }

    pub(super) fn key(&self) -> Option<&K> {
        self.ready.as_ref().map(|(key, _)| key)
    }

    pub(super) fn value(&self) -> Option<&T> {
        self.ready.as_ref()?.1.as_ref()
    }

    /// How far the next value has got.
    pub(super) fn share(&self) -> Option<f32> {
        self.running.as_ref().map(|(_, task)| task.share())
    }
}
