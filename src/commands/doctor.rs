//! `uncoil doctor`: tries everything that the instrument needs, as the settings choose it.

use std::io::Write;
use std::process::{Command, ExitCode, Stdio};
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use uncoil_devices::audio::DeviceStatus;
use uncoil_devices::camera::{Camera, CameraStatus};
use uncoil_devices::live::{Live, LiveSetup};
use uncoil_devices::{Router, Senses, midi};
use uncoil_music::controls::Layout;
use uncoil_music::files::{Draft, FileError, plain_text};
use uncoil_music::params::{Params, SharedParams};
use uncoil_vision::{FaceTracker, Frame, Runtime};

use crate::audio::choice_of;
use crate::home::Home;
use crate::settings::Settings;
use crate::{Failure, camera};

const PATIENCE: Duration = Duration::from_secs(5);
/// Long enough for a microphone that gives only zeros to be called blocked.
const LISTENING: Duration = Duration::from_millis(2300);
const WATCHED_FRAMES: u32 = 15;

enum Finding {
    Well(String),
    /// The instrument plays, but not at its best.
    Note(String),
    Fault(String),
}

pub(super) fn run(home: &Home) -> Result<ExitCode, Failure> {
    let mut faults = 0;
    let mut report = |what: &str, finding: Finding| {
        faults += usize::from(matches!(finding, Finding::Fault(_)));
        let (mark, text) = match finding {
            Finding::Well(text) => ("ok", text),
            Finding::Note(text) => ("note", text),
            Finding::Fault(text) => ("FAIL", text),
        };
        let _ = writeln!(std::io::stdout(), "{mark:<5} {what:<11} {}", plain_text(&text));
    };
    let (settings, settings_faults) = Settings::read(&home.settings());
    report("Settings", storage(home, settings_faults));
    let (finding, mut tracker) = inference(home);
    report("Inference", finding);
    report("Camera", watch(&settings, tracker.as_mut()));
    let [output, microphone] = listen(&settings)?;
    report("Output", output);
    report("Microphone", microphone);
    report("Display", display());
    report("Graphics", graphics());
    let ports = midi::list_inputs()
        .and_then(|inputs| Ok(format!("{} inputs and {} outputs", inputs.len(), midi::list_outputs()?.len())));
    report("MIDI", ports.map_or_else(|error| Finding::Note(error.to_string()), Finding::Well));
    report(
        "Pads",
        super::devices::pads().map_or_else(Finding::Note, |pads| Finding::Well(format!("{} connected", pads.len()))),
    );
    report("ffmpeg", ffmpeg());
    Ok(if faults == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn storage(home: &Home, faults: Vec<FileError>) -> Finding {
    let path = home.settings();
    let folder = path.ancestors().skip(1).find(|folder| folder.is_dir()).unwrap_or(".".as_ref());
    match faults.into_iter().next().or_else(|| Draft::beside(&folder.join("settings.toml")).err()) {
        Some(fault) => Finding::Fault(fault.to_string()),
        None => Finding::Well(path.display().to_string()),
    }
}

fn inference(home: &Home) -> (Finding, Option<FaceTracker>) {
    let tried = || -> Result<_, Failure> {
        let runtime = Runtime::load(&home.runtime_folders())?;
        let mut tracker = FaceTracker::new(&runtime)?;
        tracker.track(&Frame::from_rgb(64, 64, vec![128; 64 * 64 * 3])?)?;
        Ok((runtime, tracker))
    };
    match tried() {
        Ok((runtime, tracker)) if runtime.is_native() => (Finding::Well(runtime.describe()), Some(tracker)),
        Ok((runtime, tracker)) => (Finding::Note(runtime.describe()), Some(tracker)),
        Err(error) => (Finding::Fault(error.to_string()), None),
    }
}

fn watch(settings: &Settings, mut tracker: Option<&mut FaceTracker>) -> Finding {
    let camera = Camera::start(camera::choice_of(settings.chosen.camera.as_ref()));
    let (began, mut sequence, mut frames, mut faces, mut size) = (Instant::now(), 0, 0, 0, (0, 0));
    while frames < WATCHED_FRAMES
        && began.elapsed() < PATIENCE
        && !matches!(camera.status(), CameraStatus::Off | CameraStatus::Failed(_))
    {
        if let Some(picture) = camera.next_frame(sequence, Duration::from_millis(50)) {
            (sequence, frames, size) = (picture.sequence, frames + 1, (picture.frame.width(), picture.frame.height()));
            faces +=
                u32::from(tracker.as_mut().is_some_and(|tracker| matches!(tracker.track(&picture.frame), Ok(Some(_)))));
        }
    }
    match camera.status() {
        CameraStatus::Running { info, fps } => {
            let seen = format!("{}, {}×{} at {fps:.0} frames a second", info.name, size.0, size.1);
            if faces > 0 {
                Finding::Well(format!("{seen}, with a face in view"))
            } else {
                Finding::Note(format!("{seen}. No face was seen: face it, in good light."))
            }
        }
        CameraStatus::Failed(error) => Finding::Fault(error.to_string()),
        CameraStatus::Opening => {
            Finding::Fault("It did not answer. Plug it in again, or allow it in the privacy settings.".into())
        }
        CameraStatus::Off => Finding::Note("It is turned off in the settings.".into()),
    }
}

/// Opens the output and the microphone as the instrument does, with the microphone kept from playing.
fn listen(settings: &Settings) -> Result<[Finding; 2], Failure> {
    let (params, senses) = (Arc::new(SharedParams::new(&Params::default())), Arc::<Senses>::default());
    senses.set_deaf(true);
    let live = Live::start(LiveSetup {
        router: Router::new(Layout::default(), params.clone()),
        params,
        senses,
        pairs: Default::default(),
        output: choice_of(settings.chosen.output.as_ref()),
        microphone: choice_of(settings.chosen.microphone.as_ref()),
        seed: 0,
        record: None,
    })?;
    let statuses = || [live.output().map_or(DeviceStatus::Off, |output| output.status()), live.microphone().status()];
    let began = Instant::now();
    while statuses().contains(&DeviceStatus::Opening) && began.elapsed() < PATIENCE {
        thread::sleep(Duration::from_millis(20));
    }
    if matches!(live.microphone().status(), DeviceStatus::Running { .. }) {
        thread::sleep(LISTENING);
    }
    Ok(statuses().map(|status| match status {
        DeviceStatus::Running { info, rate_hz, buffer_frames } => {
            Finding::Well(format!("{}, {rate_hz} Hz, {buffer_frames} frames a buffer", info.name))
        }
        DeviceStatus::Failed(error) => Finding::Fault(error.to_string()),
        DeviceStatus::Opening => {
            Finding::Fault("It did not answer. Plug it in again, or restart the sound server.".into())
        }
        DeviceStatus::Off => Finding::Note("It is turned off in the settings.".into()),
    }))
}

fn display() -> Finding {
    let named = ["WAYLAND_DISPLAY", "DISPLAY"]
        .into_iter()
        .find_map(|name| std::env::var(name).ok().filter(|value| !value.is_empty()));
    match named {
        Some(name) => Finding::Well(name),
        None if cfg!(target_os = "linux") => {
            Finding::Note("There is none. Run Uncoil from a desktop, or with --no-window.".into())
        }
        None => Finding::Well("the desktop".into()),
    }
}

fn graphics() -> Finding {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
    match bevy::tasks::block_on(instance.request_adapter(&Default::default())).map(|adapter| adapter.get_info()) {
        Ok(info) if info.device_type == wgpu::DeviceType::Cpu => Finding::Note(format!(
            "{} draws on the CPU, so the picture will be slow. Install your graphics card's driver.",
            info.name
        )),
        Ok(info) => Finding::Well(info.name),
        Err(_) => Finding::Fault(
            "No driver was found. Install one (mesa-vulkan-drivers on Debian and Ubuntu), or use --no-window.".into(),
        ),
    }
}

fn ffmpeg() -> Finding {
    match Command::new("ffmpeg").arg("-version").stdin(Stdio::null()).output() {
        Ok(output) if output.status.success() => Finding::Well("installed".into()),
        _ => Finding::Note("It is missing. Install it to use videos, MP3 and AAC.".into()),
    }
}
