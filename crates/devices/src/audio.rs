//! The microphone and the speakers. Each is kept open by a thread of its own, which takes it back when it returns.

mod buffer;
mod catalogue;
mod engine;
mod load;
mod microphone;
mod output;
mod pace;
#[cfg(target_os = "linux")]
mod pulse;
mod samples;
mod status;
mod supervisor;
mod system;

pub use catalogue::{DeviceChoice, DeviceInfo, list_microphones, list_outputs};
pub use load::CallbackLoad;
pub use microphone::Microphone;
pub use output::Output;
#[cfg(target_os = "linux")]
pub use pulse::prepare_sound_server;
pub use status::{AudioError, DeviceStatus};

use std::sync::{Mutex, MutexGuard, TryLockError};

use crate::lock;

/// For callbacks, which never wait. It fails only in the instant when a stream is being handed over.
fn lock_if_free<T>(mutex: &Mutex<T>) -> Option<MutexGuard<'_, T>> {
    match mutex.try_lock() {
        Ok(guard) => Some(guard),
        Err(TryLockError::Poisoned(poisoned)) => Some(poisoned.into_inner()),
        Err(TryLockError::WouldBlock) => None,
    }
}
