//! Steers the engine's transport in live play: it takes cues, prepares each run, and says where the song is.

mod cues;
mod runs;
mod status;
mod survey;

use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex};
use std::thread::{self, Thread};
use std::time::Duration;

pub use self::cues::{Cue, Steering};
pub use self::runs::ConductorEvent;
pub use self::status::{Motion, TransportStatus};
use self::survey::Survey;
use super::link::Link;
use crate::devices::{Notifier, lock, spawn};

use crate::library::tracks::Feeder;
use crate::panics::contain;

/// While a song runs, the link learns this soon of a scene that the song has entered.
const POLL: Duration = Duration::from_millis(3);
const FEEDER_REST: Duration = Duration::from_millis(50);

pub struct Conductor {
    steering: Arc<Mutex<Steering>>,
    poller: Thread,
    /// Only where there is a screen to draw waveforms on.
    survey: Option<Survey>,
}

impl Conductor {
    pub fn start(link: &Link, draws_waveforms: bool, tell: Notifier<ConductorEvent>) -> Self {
        let troubles = relay(tell.clone());
        let survey = draws_waveforms.then(|| Survey::new(troubles.clone()));
        let steering = Arc::new(Mutex::new(Steering::new(link, Box::new(feed_on_a_thread), troubles, tell)));
        let shared = Arc::downgrade(&steering);
        let poller = spawn("conductor", move || {
            while let Some(is_running) = shared.upgrade().map(|steering| contain(|| lock(&steering).poll())) {
                if is_running == Some(true) { thread::park_timeout(POLL) } else { thread::park() }
            }
        });
        Self { steering, poller: poller.thread().clone(), survey }
    }

    pub fn cue(&self, cue: Cue) {
        lock(&self.steering).obey(cue);
        self.poller.unpark();
    }

    pub fn status(&mut self) -> TransportStatus {
        let status = {
            let mut steering = lock(&self.steering);
            steering.poll();
            steering.status()
        };
        TransportStatus {
            waveform: self.survey.as_mut().zip(status.song.as_ref()).and_then(|(survey, song)| survey.waveform(song)),
            ..status
        }
    }
}

/// One that hangs on a disk holds up no later run.
fn feed_on_a_thread(mut feeder: Feeder) {
    spawn("backing", move || {
        contain(|| {
            while !feeder.is_done() {
                if !feeder.fill() {
                    thread::sleep(FEEDER_REST);
                }
            }
        })
    });
}

/// Tells of each trouble with a file once, however often that is read.
fn relay(tell: Notifier<ConductorEvent>) -> Sender<String> {
    let (sender, troubles) = mpsc::channel::<String>();
    spawn("backing troubles", move || {
        let mut told = std::collections::HashSet::new();
        troubles
            .iter()
            .filter(|trouble| told.insert(trouble.clone()))
            .for_each(|trouble| tell(ConductorEvent::Trouble(trouble)));
    });
    sender
}
