//! The microphone.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use cpal::traits::DeviceTrait;
use cpal::{SampleFormat, Stream, StreamConfig};

use super::catalogue::{DeviceChoice, Direction, is_alsa_alias};
use super::pace::Pace;
use super::samples::{self, LoudestChannel};
use super::status::{AudioError, DeviceStatus};
use super::supervisor::{DRIVER_TIMEOUT, Endpoint, Health, Supervisor};
use super::system::{with_high_priority, with_real_time};
use super::{lock, lock_if_free};

/// The most frames that the listener is given at once.
const BLOCK_FRAMES: usize = 512;
/// -120 dBFS, far under any real microphone's own hiss.
const DIGITAL_SILENCE: f32 = 1e-6;
const BLOCKED_AFTER_S: usize = 2;
/// Under the peaks of the softest blow.
const QUIET_PEAK: f32 = 0.03;

type Listener = Box<dyn FnMut(&[f32]) + Send>;

/// Hands the chosen microphone's sound to a listener. Dropping it closes the device.
pub struct Microphone {
    supervisor: Supervisor,
    blocked: Arc<AtomicBool>,
}

impl Microphone {
    /// Returns at once. `make_listener` is given the rate in Hz, off the audio thread: when a microphone first
    /// opens, and again when the rate changes. The listener gets mono samples straight from the callback, so it
    /// must not wait. When the microphone is lost or turned off it gets half a second of zeros, which ends a note.
    pub fn start(choice: DeviceChoice, make_listener: impl FnMut(u32) -> Listener + Send + 'static) -> Self {
        let blocked = Arc::<AtomicBool>::default();
        let ear = Ear {
            make_listener: Box::new(make_listener),
            listener: Arc::default(),
            rate_hz: 0,
            owes_silence: false,
            blocked: Arc::clone(&blocked),
        };
        Self { supervisor: Supervisor::start(choice, ear), blocked }
    }

    /// Moves to another microphone. Choosing the same one again changes nothing.
    pub fn choose(&self, choice: DeviceChoice) {
        self.supervisor.choose(choice);
    }

    /// Two seconds of digital silence read as [`AudioError::Blocked`], until sound arrives.
    pub fn status(&self) -> DeviceStatus {
        match self.supervisor.status() {
            DeviceStatus::Running { info, .. } if self.blocked.load(Relaxed) => {
                DeviceStatus::Failed(AudioError::Blocked { name: info.name })
            }
            status => status,
        }
    }
}

struct Ear {
    make_listener: Box<dyn FnMut(u32) -> Listener + Send>,
    listener: Arc<Mutex<Option<Listener>>>,
    rate_hz: u32,
    owes_silence: bool,
    blocked: Arc<AtomicBool>,
}

impl Drop for Ear {
    /// A hung stream may keep the slot for ever.
    fn drop(&mut self) {
        *lock(&self.listener) = None;
    }
}

impl Endpoint for Ear {
    const DIRECTION: Direction = Direction::In;
    /// At 64, a thread that is not real time fell behind on a busy machine.
    const SMALLEST_BUFFER_FRAMES: u32 = 128;

    fn build(
        &mut self,
        device: &cpal::Device,
        config: StreamConfig,
        format: SampleFormat,
        health: &Arc<Health>,
    ) -> Result<Stream, cpal::Error> {
        if self.rate_hz != config.sample_rate {
            self.rate_hz = config.sample_rate;
            let mut listener = lock(&self.listener);
            // The old listener goes first, so that it can hand its queues on to the new one.
            *listener = None;
            *listener = Some((self.make_listener)(self.rate_hz));
        }
        self.owes_silence = true;
        self.blocked.store(false, Relaxed);
        let (listener, blocked) = (Arc::clone(&self.listener), Arc::clone(&self.blocked));
        let (errors, health) = (health.error_callback(), Arc::clone(health));
        let channels = usize::from(config.channels);
        let mut scratch = vec![0.0; BLOCK_FRAMES * channels];
        let mut loudest = LoudestChannel::new(channels, self.rate_hz);
        let blocked_after_frames = BLOCKED_AFTER_S * self.rate_hz as usize;
        let may_spin = device.id().is_ok_and(|id| is_alsa_alias(&id.to_string()));
        let mut pace = may_spin.then(|| Pace::new(Instant::now()));
        let mut silent_frames = 0_usize;
        let callback = move |data: &cpal::Data, _: &cpal::InputCallbackInfo| {
            health.beat();
            samples::read(data, &mut scratch, |block| {
                let mono = loudest.pick(block);
                if let Some(Some(listener)) = lock_if_free(&listener).as_deref_mut() {
                    listener(mono);
                }
                health.listen(mono, QUIET_PEAK);
                let silent = mono.iter().all(|sample| sample.abs() < DIGITAL_SILENCE);
                silent_frames = if silent { silent_frames.saturating_add(mono.len()) } else { 0 };
                blocked.store(silent_frames >= blocked_after_frames, Relaxed);
            });
            if let Some(pace) = &mut pace {
                let buffer = Duration::from_secs((data.len() / channels) as u64) / config.sample_rate;
                thread::sleep(pace.rest(Instant::now(), buffer));
            }
        };
        let open = || device.build_input_stream_raw(config, format, callback, errors, DRIVER_TIMEOUT);
        if may_spin { with_high_priority(open) } else { with_real_time(open) }
    }

    fn left_without_device(&mut self) {
        if std::mem::take(&mut self.owes_silence)
            && let Some(listener) = lock(&self.listener).as_mut()
        {
            for _ in 0..(self.rate_hz as usize / 2).div_ceil(BLOCK_FRAMES) {
                listener(&[0.0; BLOCK_FRAMES]);
            }
        }
    }
}
