//! Turns each panic into a report in the user's folder.

use std::backtrace::Backtrace;
use std::collections::HashSet;
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::{Notifier, lock, spawn};
use crate::library::{Folder, files};

/// How long the writing of a report may hold up the exit.
const PATIENCE: Duration = Duration::from_secs(5);

struct Panic {
    thread: String,
    /// The message, with its file and line.
    description: String,
    backtrace: Backtrace,
}

enum Job {
    Report(Panic),
    /// Dropped when all earlier reports are written.
    Flush(Sender<()>),
}

pub struct BugReports {
    jobs: Sender<Job>,
    /// Where each report went, or why it went nowhere.
    outcomes: Arc<Mutex<Vec<String>>>,
}

impl BugReports {
    /// From now on a panic prints nothing. One that comes again at the same line is reported once.
    pub fn start(folder: &Folder, tell: Notifier<String>) -> Self {
        let ((jobs, queue), outcomes) = (mpsc::channel(), Arc::<Mutex<Vec<String>>>::default());
        let (sender, seen) = (jobs.clone(), Mutex::new(HashSet::new()));
        std::panic::set_hook(Box::new(move |panic| {
            if lock(&seen).insert(panic.location().map(ToString::to_string)) {
                let thread = std::thread::current().name().unwrap_or("audio").to_owned();
                let (description, backtrace) = (panic.to_string(), Backtrace::force_capture());
                _ = sender.send(Job::Report(Panic { thread, description, backtrace }));
            }
        }));
        let (folder, written) = (folder.clone(), outcomes.clone());
        spawn("bug reports", move || {
            for job in queue {
                match job {
                    Job::Report(panic) => {
                        let outcome = write(&folder, &panic);
                        tell(format!("keywave met a bug, and plays on; {outcome}"));
                        lock(&written).push(outcome);
                    }
                    Job::Flush(done) => drop(done),
                }
            }
        });
        Self { jobs, outcomes }
    }

    /// Waits until every report is written, and says where each is.
    pub fn finish(self) -> Vec<String> {
        let (done, flushed) = mpsc::channel();
        _ = self.jobs.send(Job::Flush(done));
        _ = flushed.recv_timeout(PATIENCE);
        lock(&self.outcomes).clone()
    }
}

fn write(folder: &Folder, Panic { thread, description, backtrace }: &Panic) -> String {
    let (version, os, processor) = (env!("CARGO_PKG_VERSION"), std::env::consts::OS, std::env::consts::ARCH);
    let text = format!("keywave {version} on {os}, {processor}\nThe thread \"{thread}\" {description}\n\n{backtrace}");
    match files::create(&folder.reports(), "bug", "txt", text.as_bytes()) {
        Ok(path) => format!("the report is in {}", path.display()),
        Err(error) => format!("it {description}, and no report was written: {error:#}"),
    }
}
