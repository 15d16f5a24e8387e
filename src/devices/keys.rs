//! Reads the terminal on a thread of its own, and tells when keys really go down and up.

mod background;
mod environment;
mod layout;
mod protocol;
mod reader;
mod release;
mod repeat;
mod stroke;
mod system;
#[cfg(all(unix, not(target_os = "macos")))]
mod window;

use std::convert::Infallible;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, mpsc};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use background::{Heard, Question};
use crossterm::event::{self, Event};
pub use crossterm::event::{KeyCode, MouseButton, MouseEvent, MouseEventKind};
pub use environment::Cure;
use environment::Environment;
pub use layout::{Keymap, Position};
use reader::{Reader, SystemKeyboard};
pub use release::{Change, ReleaseSource};
pub use stroke::Stroke;
use system::System;

use super::terminal::{self, Shade};
use super::{Notifier, lock, spawn};
use crate::formats::settings::Layout;
use crate::panics::contain;

/// How long a display that does not answer may hold up the keys.
const DISPLAY_PATIENCE: Duration = Duration::from_millis(50);

#[derive(Clone, Debug, PartialEq)]
pub enum Input {
    Stroke(Stroke),
    /// One of the keys that are played by holding them.
    Held(Change, Instant),
    Source(ReleaseSource),
    /// The release of the key that has just gone down will be a guess.
    Guessing(Cure),
    Keymap(Keymap),
    /// Why the key window cannot be had.
    NoWindow(String),
    Paste(String),
    Mouse(MouseEvent),
    FocusLost,
    Resize(u16, u16),
    Background(Shade),
    Closed,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct KeyConfig {
    pub layout: Layout,
    /// The keys that are played by holding them. The system is never asked about any other.
    pub playable: Vec<Position>,
}

/// What the app asks of the reader, without waiting for it.
struct Requests {
    config: Mutex<KeyConfig>,
    let_go: AtomicBool,
}

impl Requests {
    fn new(config: KeyConfig) -> Arc<Self> {
        Arc::new(Self { config: Mutex::new(config), let_go: AtomicBool::new(false) })
    }
}

pub struct Keys {
    requests: Arc<Requests>,
    timer: Thread,
    environment: Environment,
    tell: Notifier<Input>,
    #[cfg(all(unix, not(target_os = "macos")))]
    window: window::KeyWindow,
}

impl Keys {
    /// The terminal must be in raw mode.
    pub fn start(config: KeyConfig, ask_for_background: bool, tell: Notifier<Input>) -> Self {
        let (requests, environment) = (Requests::new(config), Environment::detect());
        let reader = Arc::new(Mutex::new(Reader::new(requests.clone(), environment, tell.clone())));
        let timed = reader.clone();
        let timer = spawn("key timer", move || keep_time(&timed)).thread().clone();
        let keys = Self {
            requests,
            timer: timer.clone(),
            environment,
            tell: tell.clone(),
            #[cfg(all(unix, not(target_os = "macos")))]
            window: window::KeyWindow::new(reader.clone(), tell.clone()),
        };
        spawn("keys", move || {
            _ = listen(&reader, &timer, environment, ask_for_background, &tell);
            tell(Input::Closed);
        });
        keys
    }

    pub fn configure(&self, config: KeyConfig) {
        *lock(&self.requests.config) = config;
        self.timer.unpark();
    }

    /// Ends the keys that are down, for when their releases will go to another program.
    pub fn let_go(&self) {
        self.requests.let_go.store(true, Ordering::Relaxed);
        self.timer.unpark();
    }

    /// Opens the key window, or closes it.
    pub fn toggle_window(&self) {
        let refusal = self.environment.window_refusal();
        #[cfg(all(unix, not(target_os = "macos")))]
        if refusal.is_none() {
            self.window.toggle();
        }
        refusal.into_iter().for_each(|why| (self.tell)(Input::NoWindow(why.into())));
    }
}

impl SystemKeyboard for System {
    fn is_down(&self, position: Position) -> Option<bool> {
        System::is_down(self, position)
    }

    fn new_keymap(&self, anyway: bool) -> Option<Keymap> {
        (self.keymap_has_changed() || anyway).then(|| self.keymap())?
    }
}

/// Where releases would come from if keywave were played here, for a bug report.
pub fn describe_source() -> String {
    let environment = Environment::detect();
    // The question goes to standard output, and its answer must not be left for a pager or a shell.
    let can_ask = cfg!(unix) && terminal::is_present() && terminal::is_foreground() != Some(false);
    if can_ask && crossterm::terminal::supports_keyboard_enhancement().unwrap_or(false) {
        return "terminal (kitty keyboard protocol)".into();
    }
    let (found, finding) = mpsc::channel();
    spawn("key state", move || _ = found.send(System::connect(environment).name()));
    let fallback = match finding.recv_timeout(Duration::from_secs(1)) {
        Ok(Some(name)) => format!("system ({name})"),
        _ => format!("timing; for true releases, {}", environment.cure().advice("add --key-window")),
    };
    if can_ask { fallback } else { format!("terminal if it reports them (not asked), or else {fallback}") }
}

/// Runs until the terminal fails.
fn listen(
    reader: &Arc<Mutex<Reader>>,
    timer: &Thread,
    environment: Environment,
    ask_for_background: bool,
    tell: &Notifier<Input>,
) -> std::io::Result<Infallible> {
    let ((found, finding), finder, waker) = (mpsc::channel(), reader.clone(), timer.clone());
    spawn("key state", move || {
        let system = System::connect(environment);
        let keymap = system::keymap(&system);
        lock(&finder).consult(Box::new(system), keymap);
        // Nobody is waiting if it came late, so the timer must announce it.
        if found.send(()).is_err() {
            waker.unpark();
        }
    });
    let (support, typed_early) = protocol::ask();
    _ = finding.recv_timeout(DISPLAY_PATIENCE);
    drop(finding);
    lock(reader).expect(support);
    timer.unpark();
    let mut question = Question::default();
    if ask_for_background {
        question.ask();
    }
    let mut early = typed_early.map(Event::Key);
    loop {
        // crossterm's own parser may panic on bytes that no key sends.
        let Some(event) = contain(|| early.take().map_or_else(event::read, Ok)).transpose()? else { continue };
        match if let Event::Key(key) = event { question.hear(key) } else { Heard::Typing } {
            Heard::Typing => _ = contain(|| lock(reader).handle(event, Instant::now())),
            Heard::Part => {}
            Heard::Whole(shade) => tell(Input::Background(shade)),
        }
        timer.unpark();
    }
}

/// Ends the notes that no report will end. This needs a thread of its own, because crossterm
/// overstays any timeout when bytes arrive that make no event.
fn keep_time(reader: &Mutex<Reader>) {
    let mut wait = None;
    loop {
        wait.map_or_else(thread::park, thread::park_timeout);
        wait = contain(|| lock(reader).check(Instant::now())).flatten();
    }
}
