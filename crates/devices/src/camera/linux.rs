//! Video4Linux. nokhwa captures; listing goes beneath it, because nokhwa lists metadata nodes as cameras,
//! and can tell a camera's modes only by setting one.

use std::{io, os::unix::thread::JoinHandleExt, sync::Once, thread::JoinHandle};

use nokhwa::{
    NokhwaError,
    utils::{CameraFormat, CameraIndex, FrameFormat, RequestedFormat, RequestedFormatType},
};
use v4l::{
    FourCC,
    capability::Flags,
    frameinterval::FrameIntervalEnum,
    framesize::FrameSizeEnum,
    video::{Capture, capture::Parameters},
};

use super::{
    CameraError, CameraInfo,
    capture::Asked,
    preference::{Device, ENCODINGS},
};

pub(super) type Stream = nokhwa::Camera;

/// What is offered to a driver that takes any size or rate within a range.
const USUAL_SIZES: [(u32, u32); 2] = [(1280, 720), (640, 480)];
const USUAL_RATES: [u32; 2] = [30, 15];

fn fourcc(encoding: FrameFormat) -> FourCC {
    FourCC::new(match encoding {
        FrameFormat::MJPEG => b"MJPG",
        FrameFormat::YUYV => b"YUYV",
        FrameFormat::NV12 => b"NV12",
        FrameFormat::GRAY => b"GREY",
        FrameFormat::RAWRGB => b"RGB3",
        FrameFormat::RAWBGR => b"BGR3",
    })
}

/// The numbers of the `/dev/videoN` nodes, in order.
fn nodes() -> Vec<u32> {
    let entries = std::fs::read_dir("/dev").into_iter().flatten().flatten();
    let mut nodes: Vec<_> =
        entries.filter_map(|entry| entry.file_name().to_str()?.strip_prefix("video")?.parse().ok()).collect();
    nodes.sort_unstable();
    nodes
}

/// Fails if there are cameras, but the user may open none of them.
pub(super) fn prepare() -> Result<(), CameraError> {
    let is_denied = |&node: &u32| {
        v4l::Device::new(node as usize).is_err_and(|error| error.kind() == io::ErrorKind::PermissionDenied)
    };
    let nodes = nodes();
    if !nodes.is_empty() && nodes.iter().all(is_denied) { Err(CameraError::NotAllowed) } else { Ok(()) }
}

pub(super) fn list() -> Vec<Device> {
    let mut devices: Vec<Device> = Vec::new();
    for node in nodes() {
        // v4l panics on a name that is not UTF-8.
        let Ok(Some(mut info)) = std::panic::catch_unwind(|| describe(node)) else { continue };
        // One device may have several sensors under one name.
        let twins = devices.iter().filter(|other| other.info.id.starts_with(&info.id)).count();
        if twins > 0 {
            info.id = format!("{} #{}", info.id, twins + 1);
        }
        devices.push(Device { info, index: CameraIndex::Index(node) });
    }
    devices
}

/// Passes over metadata nodes, video codecs and infrared sensors. A node's number changes when its camera is
/// plugged in again, so the identity is its name and its socket.
fn describe(node: u32) -> Option<CameraInfo> {
    let device = v4l::Device::new(node as usize).ok()?;
    let about = device.query_caps().ok()?;
    let captures = about.capabilities.contains(Flags::VIDEO_CAPTURE | Flags::STREAMING);
    let is_readable = |format: &v4l::format::Description| ENCODINGS.map(fourcc).contains(&format.fourcc);
    (captures && device.enum_formats().ok()?.iter().any(is_readable))
        .then(|| CameraInfo { id: format!("{} at {}", about.card, about.bus), name: about.card.trim().to_owned() })
}

fn open_node(device: &Device) -> Result<v4l::Device, NokhwaError> {
    v4l::Device::new(device.index.as_index()? as usize).map_err(|error| NokhwaError::GeneralError(error.to_string()))
}

pub(super) fn modes(device: &Device) -> Result<Vec<CameraFormat>, NokhwaError> {
    let node = open_node(device)?;
    let mut modes = Vec::new();
    for encoding in ENCODINGS {
        let sizes = node.enum_framesizes(fourcc(encoding)).unwrap_or_default();
        for (width, height) in sizes.into_iter().flat_map(|size| match size.size {
            FrameSizeEnum::Discrete(size) => vec![(size.width, size.height)],
            FrameSizeEnum::Stepwise(_) => USUAL_SIZES.to_vec(),
        }) {
            let intervals = node.enum_frameintervals(fourcc(encoding), width, height).unwrap_or_default();
            let rates = intervals.into_iter().flat_map(|interval| match interval.interval {
                FrameIntervalEnum::Discrete(seconds) if seconds.numerator == 1 => vec![seconds.denominator],
                FrameIntervalEnum::Discrete(_) => vec![], // nokhwa takes only whole rates.
                FrameIntervalEnum::Stepwise(_) => USUAL_RATES.to_vec(),
            });
            modes.extend(rates.map(|fps| CameraFormat::new_from(width, height, encoding, fps)));
        }
    }
    Ok(modes)
}

pub(super) fn open(device: &Device, mode: CameraFormat) -> Result<Stream, NokhwaError> {
    // nokhwa gives up on a camera that another program left in an encoding or at a rate that it does not know.
    // If this fails, so will nokhwa, and it will say why.
    let node = open_node(device)?;
    let _ = node.set_format(&v4l::Format::new(mode.width(), mode.height(), fourcc(mode.format())));
    let _ = node.set_params(&Parameters::with_fps(mode.frame_rate()));
    drop(node);
    let request = RequestedFormat::with_formats(RequestedFormatType::Exact(mode), &ENCODINGS);
    Stream::new(device.index.clone(), request)
}

/// Nothing to guard: on Linux a camera fails with an error.
pub(super) fn guard_against_crash(_: &Device, _: Asked) -> Result<impl Sized + use<>, CameraError> {
    Ok(Some(()))
}

/// Makes the thread's wait for a picture fail. nokhwa waits with no timeout, and holds the device meanwhile, so a
/// camera that has hung could otherwise never be reopened.
pub(super) fn interrupt(thread: &JoinHandle<()>) {
    extern "C" fn do_nothing(_: libc::c_int) {}
    static HANDLER: Once = Once::new();
    // SAFETY: the handler is safe in any context. SIGURG is ignored by default and has no other use here, and
    // `signal` restarts reads and writes, so only `poll` notices it.
    HANDLER.call_once(|| unsafe {
        libc::signal(libc::SIGURG, do_nothing as *const () as libc::sighandler_t);
    });
    // SAFETY: the handle keeps the thread's id valid, even after the thread has ended.
    unsafe { libc::pthread_kill(thread.as_pthread_t() as libc::pthread_t, libc::SIGURG) };
}

#[cfg(test)]
mod tests {
    use std::{thread, time::Duration};

    #[test]
    fn a_thread_that_waits_as_nokhwa_does_can_be_woken() {
        let waiting = thread::spawn(|| {
            // SAFETY: no descriptors are passed.
            assert_eq!(unsafe { libc::poll(std::ptr::null_mut(), 0, 30_000) }, -1);
        });
        while !waiting.is_finished() {
            super::interrupt(&waiting);
            thread::sleep(Duration::from_millis(10));
        }
        waiting.join().unwrap();
    }
}
