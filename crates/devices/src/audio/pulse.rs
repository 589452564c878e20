//! Keeps PulseAudio's client library from sharing memory with its server.
//!
//! ALSA's plugin keeps hold of a shared block between reads. If the server dies then, the library waits for that block
//! for ever, and each such death would cost three threads and seven files.

use std::env;
use std::fs::{self, File};
use std::io::Write;
use std::os::fd::{AsRawFd, FromRawFd};
use std::path::PathBuf;

const VARIABLE: &str = "PULSE_CLIENTCONFIG";

/// Does nothing if the user has named a configuration of their own.
///
/// # Safety
/// It sets an environment variable, so no other thread may be running.
pub unsafe fn prepare_sound_server() {
    if env::var_os(VARIABLE).is_some() {
        return;
    }
    // SAFETY: the name is a C string.
    let descriptor = unsafe { libc::memfd_create(c"client.conf".as_ptr(), libc::MFD_CLOEXEC) };
    if descriptor < 0 {
        return;
    }
    // SAFETY: the descriptor is open, and nothing else owns it.
    let mut file = unsafe { File::from_raw_fd(descriptor) };
    let path = format!("/proc/{}/fd/{}", std::process::id(), file.as_raw_fd());
    let included: String = usual_files().iter().map(|usual| format!(".include {}\n", usual.display())).collect();
    if writeln!(file, "{included}enable-shm = no").is_ok() && File::open(&path).is_ok() {
        // SAFETY: the caller has promised that this is the only thread.
        unsafe { env::set_var(VARIABLE, path) };
        std::mem::forget(file);
    }
}

/// What the library would have read: the first `client.conf` that there is, and the files in its `.d` folder.
fn usual_files() -> Vec<PathBuf> {
    let own = env::home_dir().into_iter().flat_map(|home| [".pulse", ".config/pulse"].map(|folder| home.join(folder)));
    let mut candidates = own.chain(["/etc/pulse".into()]).map(|folder| folder.join("client.conf"));
    let Some(first) = candidates.find(|path| File::open(path).is_ok()) else { return Vec::new() };
    let additions =
        fs::read_dir(first.with_extension("conf.d")).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut paths: Vec<_> =
        additions.filter(|path| path.is_file() && path.extension() == Some("conf".as_ref())).collect();
    paths.sort();
    paths.push(first);
    paths
}
