//! Keeps the engine running: on the chosen output, else on the default one, else on a clock.
//!
//! Every call to a driver is made on a throwaway thread, so one that hangs holds up nothing.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use super::callback::Callback;
use super::handover::Handover;
use super::link::Link;
use super::output;
use super::state::AudioState;
use super::stream::{DEFAULT_RATE, Opened};
use super::threads::{Clock, ThreadGuard};
use super::watchdog::{Health, ROUND, SLOW_START, STALL, Watchdog};
use crate::devices::{Notifier, spawn};
use crate::formats::settings::AudioSettings;
use crate::panics::contain;

const RETRY: Duration = Duration::from_secs(1);
/// How long a driver may hold up the exit.
const CLOSING: Duration = Duration::from_millis(500);
/// An engine that breaks this soon after the last one may have been broken by what it took over.
const RELAPSE: Duration = Duration::from_secs(5);

enum Order {
    Use(AudioSettings),
    /// The outcome of the attempt with this number.
    Tried(u64, Box<Result<Playing, String>>),
    Stop(Sender<()>),
}

pub struct Audio(Sender<Order>);

impl Audio {
    pub fn start(link: &Link, settings: AudioSettings, tell: Notifier<AudioState>) -> Self {
        let (sender, orders) = mpsc::channel();
        let supervisor = Supervisor {
            link: link.clone(),
            settings,
            tell,
            sender: sender.clone(),
            state: AudioState::Opening,
            playing: None,
            clock: None,
            shunned: None,
            attempt: Attempt::Due(Instant::now()),
            attempts: 0,
            closing: None,
            last_stream: None,
            last_breakdown: None,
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

struct Playing {
    opened: Opened,
    guard: ThreadGuard,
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
    tell: Notifier<AudioState>,
    sender: Sender<Order>,
    state: AudioState,
    playing: Option<Playing>,
    clock: Option<Clock>,
    /// Why the chosen output is not tried again until the settings change.
    shunned: Option<String>,
    attempt: Attempt,
    attempts: u64,
    /// A device must be let go before it can be opened again.
    closing: Option<Receiver<()>>,
    /// The way to the engine of the stream that was closed last.
    last_stream: Option<Handover>,
    last_breakdown: Option<Instant>,
}

impl Supervisor {
    fn run(mut self, orders: &Receiver<Order>) {
        loop {
            contain(|| self.link.tidy());
            contain(|| self.look_around());
            match orders.recv_timeout(ROUND) {
                Ok(Order::Use(settings)) => {
                    (self.settings, self.shunned) = (settings, None);
                    self.reopen();
                }
                Ok(Order::Tried(number, outcome)) if number == self.attempts => _ = contain(|| self.take_up(*outcome)),
                Ok(Order::Stop(_done)) => return self.stop(orders),
                Ok(Order::Tried(..)) | Err(_) => {}
            }
        }
    }

    fn look_around(&mut self) {
        if self.link.meters.take_breakdown() {
            self.replace_broken_engine();
        }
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
    }

    /// Closes an output that is still opening too, since a client that just vanishes upsets JACK.
    fn stop(mut self, orders: &Receiver<Order>) {
        if matches!(self.attempt, Attempt::Running(_) | Attempt::Outdated(_))
            && let Ok(Order::Tried(_, outcome)) = orders.recv_timeout(CLOSING)
            && let Ok(playing) = *outcome
        {
            _ = playing.guard.stop().recv();
        }
        self.close();
        _ = self.closing.map(|closing| closing.recv());
    }

    fn close(&mut self) {
        if let Some(playing) = self.playing.take() {
            (self.closing, self.last_stream) = (Some(playing.guard.stop()), Some(playing.opened.handover));
        }
    }

    /// The engine that played last, so that every note and tail goes on. At another rate it has to be a new one.
    fn engine(&mut self, rate: u32) -> Box<Callback> {
        let from_clock = self.clock.take().and_then(Clock::stop).filter(|engine| engine.suits(rate));
        let last_stream = self.last_stream.take().filter(|_| self.state.rate() == rate);
        from_clock.or_else(|| last_stream?.recall(rate)).unwrap_or_else(|| self.link.attach(rate))
    }

    fn replace_broken_engine(&mut self) {
        if self.last_breakdown.replace(Instant::now()).is_some_and(|last| last.elapsed() < RELAPSE) {
            self.link.forget_playing();
        }
        let rate = self.state.rate();
        if let Some(playing) = &mut self.playing {
            playing.opened.handover.give(self.link.attach(rate));
        } else if self.clock.is_some() {
            self.clock = Some(Clock::start(self.engine(rate), rate));
        }
    }

    fn watch(&mut self) {
        let Some(playing) = &mut self.playing else { return };
        let Opened { heartbeat, stream, follows_cycle, .. } = &mut playing.opened;
        let health = playing.watchdog.look(heartbeat.frames.load(Relaxed), self.link.meters.overhead(), Instant::now());
        match if heartbeat.lost.load(Relaxed) { Health::Dead } else { health } {
            _ if heartbeat.moved.load(Relaxed) => self.reopen(),
            Health::Unsure => {}
            Health::Steady => {
                stream.real_time = heartbeat.priority.raise();
                // Resampling makes the count of frames waver by one or two.
                let cycle = heartbeat.cycle_frames.load(Relaxed);
                if *follows_cycle && cycle.abs_diff(stream.buffer) > stream.buffer / 8 {
                    stream.buffer = cycle;
                }
                self.announce_playing();
            }
            // Spinning at real-time priority would starve the machine.
            Health::Erratic => heartbeat.priority.lower(),
            Health::Spinning => {
                heartbeat.priority.lower();
                stream.real_time = false;
                let why =
                    format!("the {} driver of \"{}\" spins and takes a whole core", stream.host, stream.output.name);
                if self.shunned.replace(why).is_none() {
                    self.reopen();
                } else {
                    self.announce_playing();
                }
            }
            Health::Dead => {
                let why = format!("lost the output \"{}\"; it reopens when it is back", stream.output.name);
                self.close();
                self.fall_silent(why);
                self.attempt = Attempt::Due(Instant::now() + ROUND);
            }
        }
    }

    fn reopen(&mut self) {
        self.close();
        self.attempt = match self.attempt {
            Attempt::Running(since) | Attempt::Outdated(since) => Attempt::Outdated(since),
            Attempt::None | Attempt::Due(_) => Attempt::Due(Instant::now()),
        };
    }

    fn try_opening(&mut self) {
        self.attempts += 1;
        self.attempt = Attempt::Running(Instant::now());
        let (number, sender, meters) = (self.attempts, self.sender.clone(), self.link.meters.clone());
        let (settings, closing, may_fall_back) = (self.settings.clone(), self.closing.take(), self.playing.is_none());
        let shunned = self.shunned.clone();
        spawn("audio stream", move || {
            let open_live = |settings| {
                let outcome =
                    contain(|| output::open(settings, &meters)).ok_or("a bug stopped the output from opening")?;
                outcome.map_err(|error| format!("{error:#}"))
            };
            _ = closing.map(|closing| closing.recv_timeout(STALL));
            let default = AudioSettings { host: None, device: None, ..settings.clone() };
            let (outcome, fallback) = match shunned.clone().map_or_else(|| open_live(&settings), Err) {
                Err(why) if shunned.is_some() => (open_live(&default), Some(why)),
                Err(why) if may_fall_back && default != settings => {
                    (open_live(&default).map_err(|_| why.clone()), Some(why))
                }
                outcome => (outcome, None),
            };
            match outcome {
                Ok((running, opened)) => {
                    let (guard, stopped, ending) = ThreadGuard::new();
                    let watchdog = Watchdog::new(opened.stream.rate, opened.stream.buffer, Instant::now());
                    let playing = Playing { opened, guard, fallback, watchdog };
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
            self.closing = outcome.ok().map(|playing| playing.guard.stop()).or(self.closing.take());
            self.attempt = Attempt::Due(Instant::now());
            return;
        }
        self.attempt = Attempt::Due(Instant::now() + RETRY);
        match outcome {
            Ok(mut playing) => {
                if playing.fallback.is_none() || self.shunned.is_some() {
                    self.attempt = Attempt::None;
                }
                self.close();
                playing.opened.handover.give(self.engine(playing.opened.stream.rate));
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
        self.clock = Some(Clock::start(self.engine(rate), rate));
        self.announce(AudioState::Silent { why, rate });
    }

    fn announce_playing(&mut self) {
        if let Some(Playing { opened, fallback, .. }) = &self.playing {
            self.announce(AudioState::playing(opened, &self.settings, fallback.as_deref()));
        }
    }

    fn announce(&mut self, state: AudioState) {
        if state != self.state {
            self.state = state.clone();
            (self.tell)(state);
        }
    }
}
