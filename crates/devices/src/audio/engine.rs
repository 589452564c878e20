//! Our kira backend. It keeps the renderer in a slot, where a stream or the clock finds it, so that the
//! sound outlives any one device.

use std::convert::Infallible;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use kira::backend::{Backend, Renderer};
use kira::sound::{Sound, SoundData};
use kira::{AudioManager, AudioManagerSettings};

use super::{lock, lock_if_free};

/// The most frames that the sound is asked for at once.
pub(super) const BLOCK_FRAMES: usize = 128;
const RATE_WITHOUT_DEVICE_HZ: u32 = 48_000;
const CLOCK_TICK: Duration = Duration::from_millis(3);
/// The clock takes over from a stream that has not called for this long: two of the largest buffers.
const TAKE_OVER_AFTER: Duration = Duration::from_millis(100);
/// How long the first device may take to name its rate before the sound starts without it.
const FIRST_DEVICE_WITHIN: Duration = Duration::from_millis(700);

type Slot = Arc<Mutex<Option<Renderer>>>;
type MakeSound = Box<dyn FnMut(u32) -> Box<dyn Sound> + Send>;

struct SlotBackend(Slot);

impl Backend for SlotBackend {
    type Settings = (Slot, u32);
    type Error = Infallible;

    fn setup((slot, rate_hz): Self::Settings, _: usize) -> Result<(Self, u32), Infallible> {
        Ok((Self(slot), rate_hz))
    }

    fn start(&mut self, renderer: Renderer) -> Result<(), Infallible> {
        *lock(&self.0) = Some(renderer);
        Ok(())
    }
}

struct ReadySound(Box<dyn Sound>);

impl SoundData for ReadySound {
    type Error = Infallible;
    type Handle = ();

    fn into_sound(self) -> Result<(Box<dyn Sound>, ()), Infallible> {
        Ok((self.0, ()))
    }
}

struct Maker {
    make_sound: Option<MakeSound>,
    manager: Option<AudioManager<SlotBackend>>,
}

pub(super) struct Engine {
    maker: Mutex<Maker>,
    renderer: Slot,
    /// 0 until there is a sound.
    rate_hz: AtomicU32,
    device_pulls: AtomicU64,
    stopped: AtomicBool,
}

impl Engine {
    pub fn new(make_sound: MakeSound) -> Self {
        Self {
            maker: Mutex::new(Maker { make_sound: Some(make_sound), manager: None }),
            renderer: Slot::default(),
            rate_hz: AtomicU32::new(0),
            device_pulls: AtomicU64::new(0),
            stopped: AtomicBool::new(false),
        }
    }

    /// Makes the sound at a device's rate, unless it is at that rate already. With no device, any rate will do.
    pub fn prepare(&self, device_rate_hz: Option<u32>) {
        let mut maker = lock(&self.maker);
        let rate_hz = device_rate_hz.unwrap_or(RATE_WITHOUT_DEVICE_HZ);
        let suits = maker.manager.is_some() && (device_rate_hz.is_none() || self.rate_hz.load(Relaxed) == rate_hz);
        if suits || self.stopped.load(Relaxed) {
            return;
        }
        // The old sound goes first, so that it can hand its queues on to the new one.
        maker.manager = None;
        *lock(&self.renderer) = None;
        let Some(sound) = maker.make_sound.as_mut().map(|make_sound| make_sound(rate_hz)) else { return };
        let Ok(mut manager) = AudioManager::<SlotBackend>::new(AudioManagerSettings {
            capacities: Default::default(),
            main_track_builder: Default::default(),
            internal_buffer_size: BLOCK_FRAMES,
            backend_settings: (Arc::clone(&self.renderer), rate_hz),
        });
        if manager.play(ReadySound(sound)).is_err() {
            log::error!("kira had no room for the instrument's sound");
        }
        maker.manager = Some(manager);
        self.rate_hz.store(rate_hz, Relaxed);
    }

    /// Renders interleaved frames for a device, without ever waiting.
    pub fn pull(&self, out: &mut [f32], channels: u16) {
        self.device_pulls.fetch_add(1, Relaxed);
        self.render(out, channels);
    }

    fn render(&self, out: &mut [f32], channels: u16) {
        match lock_if_free(&self.renderer).as_deref_mut() {
            Some(Some(renderer)) => {
                renderer.on_start_processing();
                renderer.process(out, channels);
            }
            _ => out.fill(0.0),
        }
    }

    /// Ends the clock, and drops the sound.
    pub fn stop(&self) {
        self.stopped.store(true, Relaxed);
        *lock(&self.renderer) = None;
        // A hung stream may keep the engine for ever, but need not keep what the caller lent it.
        if let Some(mut maker) = lock_if_free(&self.maker) {
            maker.make_sound = None;
        }
    }

    /// Pulls the sound in real time whenever no device does, until [`Self::stop`].
    pub fn run_clock(&self) {
        let mut block = [0.0; 2 * BLOCK_FRAMES];
        let began = Instant::now();
        let (mut pulls, mut last_pull, mut rendered_until) = (0, None, began);
        while !self.stopped.load(Relaxed) {
            let now = Instant::now();
            let now_pulls = self.device_pulls.load(Relaxed);
            if std::mem::replace(&mut pulls, now_pulls) != now_pulls {
                last_pull = Some(now);
            }
            let rate_hz = self.rate_hz.load(Relaxed);
            if rate_hz == 0 && now - began > FIRST_DEVICE_WITHIN {
                self.prepare(None);
            }
            if rate_hz == 0 || last_pull.is_some_and(|last| now - last < TAKE_OVER_AFTER) {
                rendered_until = now;
                thread::sleep(TAKE_OVER_AFTER / 5);
                continue;
            }
            // After the machine has slept, go on from now.
            if now.saturating_duration_since(rendered_until) > Duration::from_secs(1) {
                rendered_until = now;
            }
            while rendered_until < now && self.device_pulls.load(Relaxed) == pulls {
                self.render(&mut block, 2);
                rendered_until += Duration::from_secs_f64(BLOCK_FRAMES as f64 / f64::from(rate_hz));
            }
            thread::sleep(CLOCK_TICK);
        }
    }
}
