//! Keeps the engine running: on the chosen output, else on the default one, else on a clock.
//!
//! Every call to a driver is made on a throwaway thread, so one that hangs holds up nothing.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::link::Link;
use super::output::{self, DEFAULT_RATE, Opened, Output};
use super::watchdog::{Health, ROUND, SLOW_START, STALL, Watchdog};
use crate::devices::{Tell, spawn};
use crate::formats::settings::AudioSettings;

const RETRY: Duration = Duration::from_secs(1);
/// How long a driver may hold up the exit.
const CLOSING: Duration = Duration::from_millis(500);
const CLOCK_PERIOD: Duration = Duration::from_millis(16);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stream {
    pub output: Output,
    pub rate: u32,
    pub channels: u16,
    pub format: String,
    /// In frames; zero if the device will not say.
    pub buffer: u32,
    pub real_time: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum AudioState {
    #[default]
    Opening,
    /// `compromise` says how it falls short of what was asked for.
    Playing { stream: Stream, compromise: Option<String> },
    /// The engine runs on a clock.
    Silent { why: String, rate: u32 },
}

impl AudioState {
    pub fn rate(&self) -> u32 {
        match self {
            Self::Opening => DEFAULT_RATE,
            Self::Playing { stream: Stream { rate, .. }, .. } | Self::Silent { rate, .. } => *rate,
        }
    }
}

enum Order {
    Use(AudioSettings),
    /// The outcome of the attempt with this number.
    Tried(u64, Box<Result<Playing, String>>),
    Stop(Sender<()>),
}

pub struct Audio(Sender<Order>);

impl Audio {
    pub fn start(link: &Link, settings: AudioSettings, tell: Tell<AudioState>) -> Self {
        let (sender, orders) = mpsc::channel();
        let supervisor = Supervisor {
            link: link.clone(),
            settings,
            tell,
            sender: sender.clone(),
            state: AudioState::Opening,
            playing: None,
            clock: None,
            attempt: Attempt::Due(Instant::now()),
            attempts: 0,
            closing: None,
        };
        spawn("audio supervisor", move || supervisor.run(&orders));
        Self(sender)
    }

    pub fn configure(&self, settings: AudioSettings) {
        _ = self.0.send(Order::Use(settings));
    }
}

impl Drop for Audio {
    /// Gives the driver a moment to close, but does not depend on it.
    fn drop(&mut self) {
        let (done, closed) = mpsc::channel();
        _ = self.0.send(Order::Stop(done));
        _ = closed.recv_timeout(CLOSING);
    }
}

/// A thread that runs until this is dropped.
struct Keeper {
    _stop: Sender<()>,
    /// Disconnects when the thread has let go of its device.
    ended: Receiver<()>,
}

impl Keeper {
    fn new() -> (Self, Receiver<()>, Sender<()>) {
        let ((stop, stopped), (ending, ended)) = (mpsc::channel(), mpsc::channel());
        (Self { _stop: stop, ended }, stopped, ending)
    }

    fn stop(self) -> Receiver<()> {
        self.ended
    }
}

struct Playing {
    opened: Opened,
    keeper: Keeper,
    /// Why the chosen output is not the one in use.
    fallback: Option<String>,
    watchdog: Watchdog,
}

enum Attempt {
    None,
    Due(Instant),
    Running(Instant),
    /// Running on old settings. The next one waits, since two at once fight over the device.
    Outdated(Instant),
}

struct Supervisor {
    link: Link,
    settings: AudioSettings,
    tell: Tell<AudioState>,
    sender: Sender<Order>,
    state: AudioState,
    playing: Option<Playing>,
    clock: Option<(Keeper, JoinHandle<()>)>,
    attempt: Attempt,
    attempts: u64,
    /// A device must be let go before it can be opened again.
    closing: Option<Receiver<()>>,
}

impl Supervisor {
    fn run(mut self, orders: &Receiver<Order>) {
        loop {
            self.link.tidy();
            self.watch();
            match self.attempt {
                Attempt::Due(time) if Instant::now() >= time => self.try_opening(),
                Attempt::Outdated(since) if since.elapsed() > SLOW_START => self.try_opening(),
                Attempt::Running(since)
                    if since.elapsed() > SLOW_START && self.playing.is_none() && self.clock.is_none() =>
                {
                    self.fall_silent("the output does not answer".into());
                }
                _ => {}
            }
            match orders.recv_timeout(ROUND) {
                Ok(Order::Use(settings)) => {
                    self.settings = settings;
                    self.close();
                    self.attempt = match self.attempt {
                        Attempt::Running(since) | Attempt::Outdated(since) => Attempt::Outdated(since),
                        Attempt::None | Attempt::Due(_) => Attempt::Due(Instant::now()),
                    };
                }
                Ok(Order::Tried(number, outcome)) if number == self.attempts => self.take_up(*outcome),
                Ok(Order::Stop(_done)) => return self.stop(orders),
                Ok(Order::Tried(..)) | Err(_) => {}
            }
        }
    }

    /// Closes an output that is still opening too, since a client that just vanishes upsets JACK.
    fn stop(mut self, orders: &Receiver<Order>) {
        if matches!(self.attempt, Attempt::Running(_) | Attempt::Outdated(_))
            && let Ok(Order::Tried(_, outcome)) = orders.recv_timeout(CLOSING)
            && let Ok(playing) = *outcome
        {
            _ = playing.keeper.stop().recv();
        }
        self.close();
        _ = self.closing.map(|closing| closing.recv());
    }

    fn close(&mut self) {
        if let Some(playing) = self.playing.take() {
            self.closing = Some(playing.keeper.stop());
        }
    }

    fn watch(&mut self) {
        let Some(playing) = &mut self.playing else { return };
        let Opened { pulse, stream, .. } = &mut playing.opened;
        let health = playing.watchdog.look(pulse.frames.load(Relaxed), Instant::now());
        match if pulse.lost.load(Relaxed) { Health::Dead } else { health } {
            Health::Unsure => {}
            Health::Steady => {
                let real_time = pulse.priority.raise(stream.buffer, stream.rate);
                if std::mem::replace(&mut stream.real_time, real_time) != real_time {
                    self.announce_playing();
                }
            }
            // Spinning at real-time priority would starve the machine.
            Health::Erratic => pulse.priority.lower(),
            Health::Dead => {
                let why = format!("lost the output \"{}\"; it reopens when it is back", stream.output.name);
                self.close();
                self.fall_silent(why);
                self.attempt = Attempt::Due(Instant::now() + ROUND);
            }
        }
    }

    fn try_opening(&mut self) {
        self.attempts += 1;
        self.attempt = Attempt::Running(Instant::now());
        let (number, sender, meters) = (self.attempts, self.sender.clone(), self.link.meters.clone());
        let (settings, closing, may_fall_back) = (self.settings.clone(), self.closing.take(), self.playing.is_none());
        spawn("audio stream", move || {
            _ = closing.map(|closing| closing.recv_timeout(STALL));
            let default = AudioSettings { host: None, device: None, ..settings.clone() };
            let (outcome, fallback) = match open_live(&settings, &meters) {
                Err(why) if may_fall_back && default != settings => {
                    (open_live(&default, &meters).map_err(|_| why.clone()), Some(why))
                }
                outcome => (outcome, None),
            };
            match outcome {
                Ok((running, opened)) => {
                    let (keeper, stopped, ending) = Keeper::new();
                    let watchdog = Watchdog::new(opened.stream.rate, opened.stream.buffer, Instant::now());
                    let playing = Playing { opened, keeper, fallback, watchdog };
                    _ = sender.send(Order::Tried(number, Box::new(Ok(playing))));
                    _ = stopped.recv();
                    drop((running, ending));
                }
                Err(why) => _ = sender.send(Order::Tried(number, Box::new(Err(why)))),
            }
        });
    }

    fn take_up(&mut self, outcome: Result<Playing, String>) {
        if matches!(self.attempt, Attempt::Outdated(_)) {
            self.playing = outcome.ok();
            self.close();
            self.attempt = Attempt::Due(Instant::now());
            return;
        }
        self.attempt = Attempt::Due(Instant::now() + RETRY);
        match outcome {
            Ok(mut playing) => {
                if playing.fallback.is_none() {
                    self.attempt = Attempt::None;
                }
                self.close();
                if let Some((keeper, thread)) = self.clock.take() {
                    keeper.stop();
                    _ = thread.join();
                }
                _ = playing.opened.engine.push(self.link.attach(playing.opened.stream.rate));
                self.playing = Some(playing);
                self.announce_playing();
            }
            // The first reason stands, so that a loss is told once and not at every retry.
            Err(why) if self.playing.is_none() && self.clock.is_none() => self.fall_silent(why),
            Err(_) => {}
        }
    }

    fn fall_silent(&mut self, why: String) {
        let rate = if self.state == AudioState::Opening {
            self.settings.rate.unwrap_or(DEFAULT_RATE)
        } else {
            self.state.rate()
        };
        let (mut callback, (keeper, stopped, _)) = (self.link.attach(rate), Keeper::new());
        let thread = spawn("audio clock", move || {
            let (started, mut done) = (Instant::now(), 0);
            let mut discarded = vec![0.0f32; rate as usize];
            while stopped.recv_timeout(CLOCK_PERIOD) == Err(RecvTimeoutError::Timeout) {
                let due = (started.elapsed().as_secs_f64() * f64::from(rate)) as usize;
                let frames = (due - std::mem::replace(&mut done, due)).min(discarded.len());
                callback.fill(&mut discarded[..frames], 1, Instant::now());
            }
        });
        self.clock = Some((keeper, thread));
        self.announce(AudioState::Silent { why, rate });
    }

    fn announce_playing(&mut self) {
        let Some(Playing { opened: Opened { stream, .. }, fallback, .. }) = &self.playing else { return };
        let asked = self.settings.buffer.unwrap_or(output::DEFAULT_BUFFER);
        let compromise = match (fallback, self.settings.rate) {
            (Some(why), _) => Some(format!("{why}; playing on the default output")),
            (_, Some(rate)) if rate != stream.rate => {
                Some(format!("the output refused {rate} Hz and runs at {} Hz", stream.rate))
            }
            _ if stream.buffer == 0 => {
                Some(format!("the output refused a buffer of {asked} frames; its own may be slow"))
            }
            _ if stream.buffer >= 2 * asked => {
                Some(format!("the output refused a buffer of {asked} frames and uses {}", stream.buffer))
            }
            _ => None,
        };
        self.announce(AudioState::Playing { stream: stream.clone(), compromise });
    }

    fn announce(&mut self, state: AudioState) {
        if state != self.state {
            self.state = state.clone();
            (self.tell)(state);
        }
    }
}

/// Opens an output and waits for its first callback, since one can open and then do nothing.
fn open_live(settings: &AudioSettings, meters: &Arc<super::meters::Meters>) -> Result<(cpal::Stream, Opened), String> {
    let (running, opened) = output::open(settings, meters).map_err(|error| format!("{error:#}"))?;
    let started = Instant::now();
    while opened.pulse.frames.load(Relaxed) == 0 {
        if started.elapsed() > SLOW_START {
            return Err(format!("the output \"{}\" opens but does not play", opened.stream.output.name));
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    Ok((running, opened))
}
