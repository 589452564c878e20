//! AVFoundation and Media Foundation, through nokhwa. None of this has been run on either system.

use std::{
    fs,
    hash::{DefaultHasher, Hash, Hasher},
    ops::{Deref, DerefMut},
    path::PathBuf,
    sync::{Mutex, MutexGuard, Once, PoisonError},
    thread::{self, JoinHandle},
};

use nokhwa::{
    NokhwaError,
    utils::{ApiBackend, CameraFormat, RequestedFormat, RequestedFormatType},
};

use super::{
    CameraError, CameraInfo,
    capture::Asked,
    preference::{Device, ENCODINGS},
};

/// On Windows, nokhwa starts Media Foundation when it lists or opens, and shuts it down with its last camera. So
/// those take turns. Each camera is opened, read and dropped on its capture thread, which does nothing else.
fn take_turn() -> Option<MutexGuard<'static, ()>> {
    static TURN: Mutex<()> = Mutex::new(());
    let turn = cfg!(windows).then(|| TURN.lock().unwrap_or_else(PoisonError::into_inner));
    join_com_apartment();
    turn
}

/// nokhwa needs a single-threaded apartment, but enters one only on the first thread that calls it.
/// Entering again only counts, and the thread's end undoes it.
#[cfg(windows)]
fn join_com_apartment() {
    #[link(name = "ole32")]
    unsafe extern "system" {
        fn CoInitializeEx(reserved: *const std::ffi::c_void, model: u32) -> i32;
    }
    const APARTMENT_THREADED_WITHOUT_DDE: u32 = 0x2 | 0x4;
    // SAFETY: the reserved pointer must be null. A failure shows in nokhwa's next call.
    unsafe { CoInitializeEx(std::ptr::null(), APARTMENT_THREADED_WITHOUT_DDE) };
}

#[cfg(not(windows))]
fn join_com_apartment() {}

/// An open camera, which waits its turn to close.
pub(super) struct Stream {
    camera: nokhwa::Camera,
    /// Taken in `drop`, and released after the field above.
    closing: Option<MutexGuard<'static, ()>>,
}

impl Drop for Stream {
    fn drop(&mut self) {
        self.closing = take_turn();
    }
}

impl Deref for Stream {
    type Target = nokhwa::Camera;
    fn deref(&self) -> &Self::Target {
        &self.camera
    }
}

impl DerefMut for Stream {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.camera
    }
}

/// Asks macOS for the camera, once, and fails until the player has consented. On Windows it always passes.
pub(super) fn prepare() -> Result<(), CameraError> {
    static ASKED: Once = Once::new();
    ASKED.call_once(|| nokhwa::nokhwa_initialize(|granted| log::debug!("camera consent: {granted}")));
    nokhwa::nokhwa_check().then_some(()).ok_or(CameraError::NotAllowed)
}

pub(super) fn list() -> Vec<Device> {
    let query = || {
        let _turn = take_turn();
        nokhwa::query(ApiBackend::Auto).inspect_err(|error| log::debug!("listing cameras: {error}")).ok()
    };
    // The caller's thread may be in the wrong kind of apartment.
    let listing = thread::Builder::new().name("camera list".into()).spawn(query);
    let cameras = listing.ok().and_then(|thread| thread.join().ok()).flatten().unwrap_or_default();
    let describe = |camera: nokhwa::utils::CameraInfo| Device {
        // `misc` is AVFoundation's unique ID, or Windows' symbolic link.
        info: CameraInfo { id: camera.misc(), name: camera.human_name() },
        index: camera.index().clone(),
    };
    cameras.into_iter().map(describe).collect()
}

/// nokhwa sets the last format of the size asked for, with a rate taken from any format of that size, and
/// AVFoundation aborts the process if they do not belong together. So only the top rate of each size's last format
/// is offered. AVFoundation converts any of them to YUYV.
#[cfg(target_os = "macos")]
pub(super) fn modes(device: &Device) -> Result<Vec<CameraFormat>, NokhwaError> {
    let formats = nokhwa_bindings_macos::AVCaptureDevice::new(&device.index)?.supported_formats()?;
    let rates: std::collections::BTreeMap<_, _> =
        formats.iter().map(|format| (format.resolution(), format.frame_rate())).collect();
    Ok(rates.into_iter().map(|(size, fps)| CameraFormat::new(size, nokhwa::utils::FrameFormat::YUYV, fps)).collect())
}

#[cfg(not(target_os = "macos"))]
pub(super) fn modes(device: &Device) -> Result<Vec<CameraFormat>, NokhwaError> {
    request(device, RequestedFormatType::None)?.compatible_camera_formats()
}

pub(super) fn open(device: &Device, mode: CameraFormat) -> Result<Stream, NokhwaError> {
    request(device, RequestedFormatType::Exact(mode))
}

fn request(device: &Device, mode: RequestedFormatType) -> Result<Stream, NokhwaError> {
    let _turn = take_turn();
    let camera = nokhwa::Camera::new(device.index.clone(), RequestedFormat::with_formats(mode, &ENCODINGS))?;
    Ok(Stream { camera, closing: None })
}

/// A file that exists only while a camera is being opened. One that is found later tells of a crash.
struct CrashMark(PathBuf);

impl Drop for CrashMark {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
    }
}

/// Opening a camera can abort the process on macOS, beyond any catch. Such a camera is not opened again unasked.
pub(super) fn guard_against_crash(device: &Device, asked: Asked) -> Result<impl Sized + use<>, CameraError> {
    if !cfg!(target_os = "macos") {
        return Ok(None);
    }
    let mut hasher = DefaultHasher::new();
    device.info.id.hash(&mut hasher);
    // On macOS this folder is the user's own.
    let path = std::env::temp_dir().join(format!("uncoil-opening-camera-{:x}", hasher.finish()));
    if asked == Asked::AtStart && path.exists() {
        return Err(CameraError::CrashedBefore { name: device.info.name.clone() });
    }
    let _ = fs::write(&path, []);
    Ok(Some(CrashMark(path)))
}

/// These systems offer no way to end a wait for a picture. The thread ends when its camera next answers.
pub(super) fn interrupt(_: &JoinHandle<()>) {}
