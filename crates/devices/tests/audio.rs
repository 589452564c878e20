//! The microphone and the output through cpal and ALSA, on private PulseAudio servers that stand in for
//! sound cards. Each card's microphone hears its own speakers. No real device is touched.
#![cfg(target_os = "linux")]

use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};
use std::thread::sleep;
use std::time::{Duration, Instant};

use kira::info::Info;
use kira::{Frame, sound::Sound};
use uncoil_devices::audio::{
    AudioError, DeviceChoice, DeviceStatus, Microphone, Output, list_microphones, list_outputs,
};

/// Generous, since this is not a test of speed.
const PATIENCE: Duration = Duration::from_secs(20);

fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    let began = Instant::now();
    while !holds() {
        assert!(began.elapsed() < PATIENCE, "gave up waiting until {what}");
        sleep(Duration::from_millis(10));
    }
    println!("{what}: {} ms", began.elapsed().as_millis());
}

struct Card {
    folder: PathBuf,
    server: Option<Child>,
}

impl Card {
    /// Describes the card to ALSA, not yet plugged in.
    fn declare(root: &Path, pcm: &str, name: &str, config: &mut String) -> Self {
        let folder = root.join(pcm);
        std::fs::create_dir(&folder).unwrap();
        let socket = folder.join("socket");
        let hint = format!("hint {{ show on description \"{name}\" }}");
        *config += &format!("pcm.{pcm} {{ type pulse server \"unix:{}\" {hint} }}\n", socket.display());
        Self { folder, server: None }
    }

    fn plug_in(&mut self) {
        let socket = self.folder.join("socket");
        let listen =
            format!("module-native-protocol-unix socket={} auth-anonymous=1 auth-cookie-enabled=0", socket.display());
        let server = Command::new("pulseaudio")
            .args(["-n", "--exit-idle-time=-1", "--use-pid-file=no"])
            .args(["-L", "module-null-sink rate=48000 norewinds=1", "-L", &listen])
            .envs([("HOME", &self.folder), ("XDG_RUNTIME_DIR", &self.folder)])
            .stderr(Stdio::null())
            .spawn();
        let server = self.server.insert(server.unwrap());
        wait_until("the card is plugged in", || {
            assert_eq!(server.try_wait().unwrap(), None, "pulseaudio ended");
            UnixStream::connect(&socket).is_ok()
        });
    }

    fn signal(&self, signal: i32) {
        // SAFETY: this signals our own child, which has not been reaped.
        unsafe { libc::kill(self.server.as_ref().unwrap().id() as i32, signal) };
    }

    fn unplug(&mut self) {
        if let Some(mut server) = self.server.take() {
            _ = server.kill();
            _ = server.wait();
            _ = std::fs::remove_file(self.folder.join("socket"));
        }
    }
}

impl Drop for Card {
    fn drop(&mut self) {
        self.unplug();
    }
}

/// What the test sets and sees on both sides.
#[derive(Default)]
struct Probe {
    amplitude: AtomicU32,
    sounds_made: AtomicU32,
    frames_played: AtomicU64,
    heard_peak: AtomicU32,
}

impl Probe {
    fn heard(&self) -> f32 {
        f32::from_bits(self.heard_peak.load(Relaxed))
    }
}

struct Square(Arc<Probe>);

impl Sound for Square {
    fn process(&mut self, out: &mut [Frame], _: f64, _: &Info) {
        let amplitude = f32::from_bits(self.0.amplitude.load(Relaxed));
        let first = self.0.frames_played.fetch_add(out.len() as u64, Relaxed);
        for (frame, n) in out.iter_mut().zip(first..) {
            *frame = Frame::from_mono(if n % 100 < 50 { amplitude } else { -amplitude });
        }
    }

    fn finished(&self) -> bool {
        false
    }
}

fn start(choice: &DeviceChoice, probe: &Arc<Probe>) -> (Output, Microphone) {
    let (for_sound, for_listener) = (Arc::clone(probe), Arc::clone(probe));
    let output = Output::start(choice.clone(), move |_| {
        for_sound.sounds_made.fetch_add(1, Relaxed);
        Box::new(Square(Arc::clone(&for_sound)))
    });
    let microphone = Microphone::start(choice.clone(), move |_| {
        let probe = Arc::clone(&for_listener);
        Box::new(move |mono| {
            let peak = mono.iter().copied().map(f32::abs).fold(0.0, f32::max);
            probe.heard_peak.store(peak.to_bits(), Relaxed);
        })
    });
    (output, microphone)
}

fn runs_on(status: DeviceStatus, name: &str) -> bool {
    matches!(status, DeviceStatus::Running { info, .. } if info.name.contains(name))
}

fn shareable(_: &(impl Send + Sync)) {}

/// One story, because ALSA reads its configuration once for the whole process.
#[test]
fn the_sound_outlives_its_devices_and_takes_them_back() {
    if Command::new("pulseaudio").arg("--version").output().is_err() {
        return eprintln!("skipped: pulseaudio is not installed");
    }
    let (root, mut config) = (tempfile::tempdir().unwrap(), String::new());
    let mut built_in = Card::declare(root.path(), "default", "Built in", &mut config);
    let mut usb = Card::declare(root.path(), "usb", "Stage USB Interface", &mut config);
    let config_path = root.path().join("alsa.conf");
    std::fs::write(&config_path, config).unwrap();
    // SAFETY: this is the only test in its process, and it has started no thread yet.
    unsafe { std::env::set_var("ALSA_CONFIG_PATH", config_path) };

    let probe = Arc::<Probe>::default();
    let choice = DeviceChoice::Named { id: None, name: "usb interface".into() };
    let began = Instant::now();
    let (output, microphone) = start(&choice, &probe);
    shareable(&(&output, &microphone));
    let both_on = |name| runs_on(output.status(), name) && runs_on(microphone.status(), name);
    let sound_arrives = || (probe.heard() - 0.25).abs() < 0.01;
    let clock_runs = || {
        let enough = probe.frames_played.load(Relaxed) + 4800;
        wait_until("the sound is pulled with no device", || probe.frames_played.load(Relaxed) > enough);
    };

    wait_until("both say that there is no device", || {
        output.status() == DeviceStatus::Failed(AudioError::NoOutput)
            && microphone.status() == DeviceStatus::Failed(AudioError::NoMicrophone)
    });
    assert_eq!((list_outputs(), list_microphones()), (vec![], vec![]));
    clock_runs();
    let played_s = probe.frames_played.load(Relaxed) as f32 / 48_000.0;
    assert!(played_s < began.elapsed().as_secs_f32() + 0.01, "the clock ran ahead");

    built_in.plug_in();
    wait_until("the default stands in", || runs_on(output.status(), "Default"));
    wait_until("zeros read as blocked", || {
        matches!(microphone.status(), DeviceStatus::Failed(AudioError::Blocked { .. }))
    });
    probe.amplitude.store(0.25_f32.to_bits(), Relaxed);
    wait_until("sound clears that", || sound_arrives() && both_on("Default"));

    usb.plug_in();
    wait_until("the chosen device takes over", || both_on("USB") && sound_arrives());
    assert_eq!(list_outputs().len(), 2);

    built_in.unplug();
    usb.unplug();
    wait_until("a lost microphone falls silent", || {
        probe.heard() == 0.0 && matches!(microphone.status(), DeviceStatus::Failed(_))
    });
    clock_runs();
    usb.plug_in();
    wait_until("it is taken back", || both_on("USB") && sound_arrives());

    usb.signal(libc::SIGSTOP);
    wait_until("a stall is noticed", || {
        let lost = |status| matches!(status, DeviceStatus::Failed(AudioError::Lost { .. }));
        lost(output.status()) && lost(microphone.status()) && probe.heard() == 0.0
    });
    clock_runs();
    usb.signal(libc::SIGCONT);
    wait_until("it plays after the stall", || both_on("USB") && sound_arrives());

    output.choose(DeviceChoice::Off);
    wait_until("the output turns off", || output.status() == DeviceStatus::Off && probe.heard() == 0.0);
    clock_runs();
    assert_eq!(probe.sounds_made.load(Relaxed), 1, "the rate never changed");
    assert!(output.callback_load().callbacks > 0);

    drop((output, microphone));
    wait_until("the sound and the listener are dropped", || Arc::strong_count(&probe) == 1);
}
