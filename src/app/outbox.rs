//! Where every part of the app leaves its tasks and its updates.

use super::task::{DiskTask, SoundChange, Task};
use super::update::{Advice, Journal, Level, Message, Subscription, Update};

#[derive(Default)]
pub struct Outbox {
    tasks: Vec<Task>,
    journal: Journal,
}

impl Outbox {
    pub fn task(&mut self, task: Task) {
        self.tasks.push(task);
    }

    pub fn sound(&mut self, change: SoundChange) {
        self.task(Task::Sound(change));
    }

    pub fn store(&mut self, task: DiskTask) {
        self.task(Task::Store(task));
    }

    /// Takes back the latest such task, if it is still waiting.
    pub fn cancel(&mut self, task: &Task) {
        if let Some(index) = self.tasks.iter().rposition(|other| other == task) {
            self.tasks.remove(index);
        }
    }

    pub fn take_tasks(&mut self) -> Vec<Task> {
        std::mem::take(&mut self.tasks)
    }

    pub fn update(&mut self, update: Update) {
        self.journal.push(update);
    }

    pub fn next_update(&self, subscription: &mut Subscription) -> Option<Update> {
        self.journal.next(subscription)
    }

    pub fn say(&mut self, level: Level, text: impl Into<String>, advice: impl Into<Option<Advice>>) {
        self.update(Update::Message(Message { level, text: text.into(), advice: advice.into() }));
    }

    pub fn hint(&mut self, text: impl Into<String>) {
        self.say(Level::Hint, text, None);
    }

    pub fn log(&mut self, text: impl Into<String>) {
        self.say(Level::Log, text, None);
    }

    pub fn inform(&mut self, text: impl Into<String>) {
        self.say(Level::Info, text, None);
    }

    pub fn warn(&mut self, text: impl Into<String>) {
        self.say(Level::Warning, text, None);
    }

    pub fn warn_of_all(&mut self, warnings: impl IntoIterator<Item = impl Into<String>>) {
        warnings.into_iter().for_each(|warning| self.warn(warning));
    }
}
