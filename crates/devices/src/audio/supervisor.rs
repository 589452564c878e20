//! The thread that opens a device, watches its stream, and opens it again when it is lost.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use cpal::traits::StreamTrait;
use cpal::{BufferSize, ErrorKind, SampleFormat, Stream, StreamConfig};

use super::buffer::BufferLadder;
use super::catalogue::{Candidate, DeviceChoice, Direction, Fit, candidates};
use super::lock;
use super::status::{AudioError, DeviceStatus};
use super::system::HushedAlsa;

const WATCH_EVERY: Duration = Duration::from_millis(100);
const RETRY_AFTER: Duration = Duration::from_millis(500);
/// A stream with no callback for this long is lost. Before its first, a sleeping device gets longer to wake.
const STALLED_AFTER: Duration = Duration::from_millis(500);
const WAKES_WITHIN: Duration = Duration::from_secs(3);
/// A device that was there but would not play goes to the back of the queue for this long.
const SHUN_FOR: Duration = Duration::from_secs(20);
/// A driver can hang for good, and must not hold up the next device or the exit.
const CLOSES_WITHIN: Duration = Duration::from_millis(400);
/// The longest that cpal may wait on a driver in one call.
pub(super) const DRIVER_TIMEOUT: Option<Duration> = Some(Duration::from_secs(2));

/// What differs between the microphone and the output.
pub(super) trait Endpoint: Send + 'static {
    const DIRECTION: Direction;
    const SMALLEST_BUFFER_FRAMES: u32;

    fn build(
        &mut self,
        device: &cpal::Device,
        config: StreamConfig,
        format: SampleFormat,
        health: &Arc<Health>,
    ) -> Result<Stream, cpal::Error>;

    /// The stream is about to be closed while it still works.
    fn wind_down(&mut self, _buffer: Duration) {}

    /// No stream is running, or will be at once.
    fn left_without_device(&mut self);
}

/// What a stream's callbacks tell the supervisor.
#[derive(Default)]
pub(super) struct Health {
    callbacks: AtomicU64,
    underruns: AtomicU64,
    broken: AtomicBool,
    sounded: AtomicBool,
}

impl Health {
    /// Call this first in every data callback.
    pub fn beat(&self) {
        if self.callbacks.fetch_add(1, Relaxed) == 0 {
            // The stream's thread ends with the stream, so it stays hushed.
            let _hushed = std::mem::ManuallyDrop::new(HushedAlsa::on_this_thread());
        }
    }

    /// Notes whether any of these samples is above `quiet_peak`.
    pub fn listen(&self, samples: &[f32], quiet_peak: f32) {
        if samples.iter().any(|sample| sample.abs() > quiet_peak) {
            self.sounded.store(true, Relaxed);
        }
    }

    pub fn underruns(&self) -> u64 {
        self.underruns.load(Relaxed)
    }

    pub fn error_callback(self: &Arc<Self>) -> impl FnMut(cpal::Error) + Send + 'static {
        let health = Arc::clone(self);
        move |error| match error.kind() {
            ErrorKind::Xrun => _ = health.underruns.fetch_add(1, Relaxed),
            ErrorKind::DeviceChanged | ErrorKind::RealtimeDenied => {}
            ErrorKind::DeviceNotAvailable | ErrorKind::HostUnavailable | ErrorKind::StreamInvalidated => {
                health.broken.store(true, Relaxed);
            }
            // ALSA's PulseAudio plugin gives a few other errors after every underrun, and then plays on. A dead stream
            // shows as a stall instead. Until then cpal would retry it without a pause, at our real-time priority.
            _ => thread::sleep(Duration::from_micros(500)),
        }
    }
}

/// The handle of a supervising thread. Dropping it closes the device.
pub(super) struct Supervisor {
    choices: Option<Sender<DeviceChoice>>,
    status: Arc<Mutex<DeviceStatus>>,
    pub health: Arc<Health>,
    thread: Option<JoinHandle<()>>,
}

impl Supervisor {
    pub fn start<E: Endpoint>(choice: DeviceChoice, endpoint: E) -> Self {
        let (sender, choices) = mpsc::channel();
        let status = Arc::new(Mutex::new(first_status(&choice)));
        let health = Arc::<Health>::default();
        let worker = Worker {
            endpoint,
            choice,
            choices,
            status: Arc::clone(&status),
            health: Arc::clone(&health),
            ladder: (String::new(), BufferLadder::new(E::SMALLEST_BUFFER_FRAMES)),
            shunned: Vec::new(),
        };
        let name = format!("audio {:?}", E::DIRECTION).to_lowercase();
        let thread = thread::Builder::new().name(name).spawn(move || worker.run());
        if let Err(error) = &thread {
            log::error!("could not start an audio thread: {error}");
            *lock(&status) = DeviceStatus::Failed(AudioError::none_found(E::DIRECTION));
        }
        Self { choices: Some(sender), status, health, thread: thread.ok() }
    }

    pub fn choose(&self, choice: DeviceChoice) {
        if let Some(choices) = &self.choices {
            // If the thread never started, the status says so.
            _ = choices.send(choice);
        }
    }

    pub fn status(&self) -> DeviceStatus {
        lock(&self.status).clone()
    }
}

impl Drop for Supervisor {
    fn drop(&mut self) {
        self.choices = None;
        self.thread.iter().for_each(wait_briefly_for);
    }
}

fn wait_briefly_for(thread: &JoinHandle<()>) {
    let began = Instant::now();
    while !thread.is_finished() && began.elapsed() < CLOSES_WITHIN {
        thread::sleep(Duration::from_millis(2));
    }
}

/// Dropping a stream whose driver has hung never returns.
fn close(stream: Stream) {
    let closing = thread::Builder::new().name("audio close".into()).spawn(move || {
        let _hushed = HushedAlsa::on_this_thread();
        drop(stream);
    });
    closing.iter().for_each(wait_briefly_for);
}

fn first_status(choice: &DeviceChoice) -> DeviceStatus {
    match choice {
        DeviceChoice::Off => DeviceStatus::Off,
        _ => DeviceStatus::Opening,
    }
}

/// Why the worker stopped watching a stream, or waiting.
enum Next {
    Reopen,
    Fail(AudioError),
    Exit,
}

struct Open {
    stream: Stream,
    found: Candidate,
    buffer: Duration,
}

struct Worker<E> {
    endpoint: E,
    choice: DeviceChoice,
    choices: Receiver<DeviceChoice>,
    status: Arc<Mutex<DeviceStatus>>,
    health: Arc<Health>,
    /// The last device's identity, and the buffer size that suits it.
    ladder: (String, BufferLadder),
    shunned: Vec<(String, Instant)>,
}

impl<E: Endpoint> Worker<E> {
    fn run(mut self) {
        let _hushed = HushedAlsa::on_this_thread();
        loop {
            let next = if self.choice == DeviceChoice::Off {
                self.rest()
            } else {
                self.open_best().map_or_else(Next::Fail, |open| self.play(open))
            };
            let next = match next {
                Next::Fail(error) => {
                    self.report(DeviceStatus::Failed(error));
                    self.rest()
                }
                next => next,
            };
            if matches!(next, Next::Exit) {
                return;
            }
        }
    }

    fn rest(&mut self) -> Next {
        self.endpoint.left_without_device();
        self.wait(RETRY_AFTER).unwrap_or(Next::Reopen)
    }

    fn report(&self, status: DeviceStatus) {
        if std::mem::replace(&mut *lock(&self.status), status.clone()) != status {
            log::debug!("audio {:?}: {status:?}", E::DIRECTION);
        }
    }

    /// Waits, unless the player chooses another device or the handle is dropped.
    fn wait(&mut self, time: Duration) -> Option<Next> {
        let choice = match self.choices.recv_timeout(time) {
            Ok(choice) => self.choices.try_iter().last().unwrap_or(choice),
            Err(RecvTimeoutError::Timeout) => return None,
            Err(RecvTimeoutError::Disconnected) => return Some(Next::Exit),
        };
        (choice != self.choice).then(|| {
            self.report(first_status(&choice));
            self.choice = choice;
            self.shunned.clear();
            Next::Reopen
        })
    }

    fn shun(&mut self, id: &str) {
        self.shunned.retain(|(other, _)| other != id);
        self.shunned.push((id.to_owned(), Instant::now()));
    }

    fn is_shunned(&self, id: &str) -> bool {
        (self.shunned.iter()).any(|(other, since)| other == id && since.elapsed() < SHUN_FOR)
    }

    fn open_best(&mut self) -> Result<Open, AudioError> {
        let mut queue = candidates(E::DIRECTION, &self.choice);
        queue.sort_by_key(|found| self.is_shunned(&found.info.id));
        let mut cause = None;
        for found in queue {
            let name = found.info.name.clone();
            match self.open(found) {
                Ok(open) => return Ok(open),
                Err(error) => {
                    log::debug!("{name} did not open: {error}");
                    cause = cause.or(AudioError::from_refusal(error.kind(), &name));
                }
            }
        }
        Err(cause.unwrap_or(AudioError::none_found(E::DIRECTION)))
    }

    fn open(&mut self, found: Candidate) -> Result<Open, cpal::Error> {
        let offered = found.config(E::DIRECTION)?;
        let (mut config, format) = (offered.config(), offered.sample_format());
        if format.is_dsd() || config.channels == 0 || config.sample_rate == 0 {
            return Err(ErrorKind::UnsupportedConfig.into());
        }
        if self.ladder.0 != found.info.id {
            self.ladder = (found.info.id.clone(), BufferLadder::new(E::SMALLEST_BUFFER_FRAMES));
        }
        let stream = loop {
            config.buffer_size = self.ladder.1.size();
            self.health.callbacks.store(0, Relaxed);
            self.health.broken.store(false, Relaxed);
            let built = self.endpoint.build(&found.device, config, format, &self.health);
            match built.and_then(|stream| stream.play().map(|()| stream)) {
                Ok(stream) => break stream,
                Err(error) if may_be_the_buffer(error.kind()) && self.ladder.1.refused() => {}
                Err(error) => {
                    self.ladder.0.clear();
                    self.shun(&found.info.id);
                    return Err(error);
                }
            }
        };
        let buffer_frames = stream.buffer_size().unwrap_or(match config.buffer_size {
            BufferSize::Fixed(frames) => frames,
            BufferSize::Default => 0,
        });
        self.report(DeviceStatus::Running { info: found.info.clone(), rate_hz: config.sample_rate, buffer_frames });
        let buffer = Duration::from_secs(buffer_frames.into()) / config.sample_rate;
        Ok(Open { stream, found, buffer })
    }

    fn play(&mut self, open: Open) -> Next {
        let next = self.watch(&open.found);
        match &next {
            // Closing a dead stream can be slow, so say what happened first.
            Next::Fail(error) => {
                self.report(DeviceStatus::Failed(error.clone()));
                self.endpoint.left_without_device();
            }
            _ => self.endpoint.wind_down(open.buffer),
        }
        close(open.stream);
        next
    }

    fn watch(&mut self, found: &Candidate) -> Next {
        let (mut callbacks, mut last_callback) = (0, Instant::now());
        let (mut underruns, mut second_began) = (self.health.underruns(), Instant::now());
        loop {
            if let Some(next) = self.wait(WATCH_EVERY) {
                return next;
            }
            let now_callbacks = self.health.callbacks.load(Relaxed);
            if std::mem::replace(&mut callbacks, now_callbacks) != now_callbacks {
                last_callback = Instant::now();
            }
            let patience = if callbacks == 0 { WAKES_WITHIN } else { STALLED_AFTER };
            if self.health.broken.load(Relaxed) || last_callback.elapsed() > patience {
                if callbacks == 0 {
                    self.shun(&found.info.id);
                }
                let name = found.info.name.clone();
                return Next::Fail(AudioError::Lost { name });
            }
            if second_began.elapsed() >= Duration::from_secs(1) {
                let before = std::mem::replace(&mut underruns, self.health.underruns());
                let quiet = !self.health.sounded.swap(false, Relaxed);
                if self.ladder.1.second_passed(underruns - before, quiet) || self.better_is_back(found.fit) {
                    return Next::Reopen;
                }
                second_began = Instant::now();
            }
        }
    }

    /// Whether a stand-in can give way.
    fn better_is_back(&self, fit: Fit) -> bool {
        let is_stand_in = fit == Fit::Any || (fit == Fit::SystemDefault && self.choice != DeviceChoice::Default);
        is_stand_in
            && candidates(E::DIRECTION, &self.choice)
                .iter()
                .any(|other| other.fit < fit && !self.is_shunned(&other.info.id) && other.config(E::DIRECTION).is_ok())
    }
}

fn may_be_the_buffer(kind: ErrorKind) -> bool {
    use ErrorKind::*;
    matches!(kind, UnsupportedConfig | UnsupportedOperation | InvalidInput | BackendError)
}
