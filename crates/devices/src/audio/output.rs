//! The speakers.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

use cpal::traits::DeviceTrait;
use cpal::{SampleFormat, Stream, StreamConfig};
use kira::sound::Sound;

use super::catalogue::{DeviceChoice, Direction};
use super::engine::{BLOCK_FRAMES, Engine};
use super::load::{CallbackLoad, LoadHistogram};
use super::samples;
use super::status::DeviceStatus;
use super::supervisor::{DRIVER_TIMEOUT, Endpoint, Health, Supervisor};
use super::system::with_real_time;

/// A stream fades in and out over this time, so that opening or closing it in mid-note does not click.
const FADE: Duration = Duration::from_millis(10);
/// -60 dBFS: below this, a gap goes unheard.
const QUIET_PEAK: f32 = 0.001;

/// Plays one kira sound on the chosen output, or to nobody, in real time, while there is none.
/// Dropping it fades the sound out and closes the device.
pub struct Output {
    supervisor: Supervisor,
    shared: Arc<Shared>,
    /// Declared after the supervisor, so that the sound lasts through the fade.
    _stop: StopEngine,
}

struct Shared {
    engine: Engine,
    load: LoadHistogram,
    fading_out: AtomicBool,
    faded_out: AtomicBool,
}

struct StopEngine(Arc<Shared>);

impl Drop for StopEngine {
    fn drop(&mut self) {
        self.0.engine.stop();
    }
}

impl Output {
    /// Returns at once. `make_sound` is given the rate in Hz, off the audio thread: at first, and again when
    /// the rate changes, after the last sound has been dropped.
    pub fn start(choice: DeviceChoice, make_sound: impl FnMut(u32) -> Box<dyn Sound> + Send + 'static) -> Self {
        let shared = Arc::new(Shared {
            engine: Engine::new(Box::new(make_sound)),
            load: LoadHistogram::new(),
            fading_out: AtomicBool::new(false),
            faded_out: AtomicBool::new(false),
        });
        let for_clock = Arc::clone(&shared);
        let clock = thread::Builder::new().name("audio clock".into());
        if let Err(error) = clock.spawn(move || for_clock.engine.run_clock()) {
            log::error!("could not start the audio clock: {error}");
        }
        Self {
            supervisor: Supervisor::start(choice, Speakers(Arc::clone(&shared))),
            _stop: StopEngine(Arc::clone(&shared)),
            shared,
        }
    }

    /// Moves the sound to another output. Choosing the same one again changes nothing.
    pub fn choose(&self, choice: DeviceChoice) {
        self.supervisor.choose(choice);
    }

    pub fn status(&self) -> DeviceStatus {
        self.supervisor.status()
    }

    pub fn callback_load(&self) -> CallbackLoad {
        self.shared.load.summary(self.supervisor.health.underruns())
    }
}

struct Speakers(Arc<Shared>);

impl Endpoint for Speakers {
    const DIRECTION: Direction = Direction::Out;
    const SMALLEST_BUFFER_FRAMES: u32 = 128;

    fn build(
        &mut self,
        device: &cpal::Device,
        config: StreamConfig,
        format: SampleFormat,
        health: &Arc<Health>,
    ) -> Result<Stream, cpal::Error> {
        let (shared, errors, health) = (Arc::clone(&self.0), health.error_callback(), Arc::clone(health));
        shared.engine.prepare(Some(config.sample_rate));
        shared.fading_out.store(false, Relaxed);
        shared.faded_out.store(false, Relaxed);
        let (channels, rate_hz) = (usize::from(config.channels), config.sample_rate as f32);
        let mut scratch = vec![0.0; BLOCK_FRAMES * channels];
        let fade_step = 1.0 / (FADE.as_secs_f32() * rate_hz);
        let mut fade = 0.0_f32;
        let callback = move |data: &mut cpal::Data, _: &cpal::OutputCallbackInfo| {
            health.beat();
            let began = Instant::now();
            let step = if shared.fading_out.load(Relaxed) { -fade_step } else { fade_step };
            samples::write(data, &mut scratch, |block| {
                shared.engine.pull(block, config.channels);
                health.listen(block, QUIET_PEAK);
                for frame in block.chunks_mut(channels) {
                    fade = (fade + step).clamp(0.0, 1.0);
                    frame.iter_mut().for_each(|sample| *sample *= fade);
                }
            });
            shared.faded_out.store(fade == 0.0, Relaxed);
            let buffer_s = (data.len() / channels) as f32 / rate_hz;
            shared.load.record(began.elapsed().as_secs_f32() / buffer_s);
        };
        with_real_time(|| device.build_output_stream_raw(config, format, callback, errors, DRIVER_TIMEOUT))
    }

    fn wind_down(&mut self, buffer: Duration) {
        self.0.fading_out.store(true, Relaxed);
        let began = Instant::now();
        while !self.0.faded_out.load(Relaxed) && began.elapsed() < 10 * FADE {
            thread::sleep(FADE / 5);
        }
        // Closing discards what the device holds, so let the fade reach the speakers.
        thread::sleep((FADE + 3 * buffer).min(15 * FADE));
    }

    fn left_without_device(&mut self) {
        self.0.engine.prepare(None);
    }
}
