//! Applies the keys of the settings. A mistake costs only its own line.

use super::table::{self, Command};
use super::{Action, Bindings, Bound, Scope, Trigger};
use crate::devices::keys::Position;
use crate::formats::Problem;
use crate::formats::settings::{Job, Rebinding};
use crate::patch::note_name;
use crate::text::{excerpt, suggestion};

/// The note of the lowest standard key, until the octave is changed.
const C3: i32 = 48;

/// A line of the settings that makes sense by itself.
struct Claim<'a> {
    source: &'a Rebinding,
    scope: Scope,
    /// `None` for a note.
    command: Option<&'static Command>,
    triggers: Vec<Trigger>,
}

impl<'a> Claim<'a> {
    fn read(source: &'a Rebinding) -> Result<Self, String> {
        let (scope, command) = match &source.job {
            Job::Note(_) => (Scope::Always, None),
            Job::Command(name) => {
                let names = table::commands().map(|(_, command)| command.name);
                let found = table::commands().find(|(_, command)| command.name == name);
                let (scope, command) =
                    found.ok_or_else(|| format!("there is no such command{}", suggestion(name, names)))?;
                (scope, Some(command))
            }
        };
        let mut triggers = Vec::new();
        for key in &source.keys {
            let trigger = Trigger::parse(key)?;
            if command.is_none_or(|command| command.action.is_held()) && !matches!(trigger, Trigger::At(_)) {
                return Err(format!(
                    "\"{}\" cannot be held; use Space or a key of the four rows, without Shift",
                    excerpt(key)
                ));
            }
            if triggers.contains(&trigger) {
                return Err("this names a key twice".into());
            }
            triggers.push(trigger);
        }
        if triggers.is_empty() && command.is_some_and(|command| command.action == Action::Quit) {
            return Err("this must keep a key".into());
        }
        Ok(Self { source, scope, command, triggers })
    }

    /// Those that it wants, each as it was written too. A line that frees a key wants none.
    fn keys(&self) -> impl Iterator<Item = (Trigger, String)> {
        let wanted = if self.source.job == Job::Note(None) { &[][..] } else { &self.triggers };
        wanted.iter().copied().zip(self.source.keys.iter().map(|key| excerpt(key)))
    }

    fn is_for(&self, action: Action) -> bool {
        self.command.is_some_and(|command| command.action == action)
    }

    fn check_against(&self, earlier: &[Claim]) -> Result<(), String> {
        let mut rivals = earlier.iter().filter(|other| other.scope.overlaps(self.scope));
        match rivals.find_map(|other| {
            Some((other, self.keys().find(|(key, _)| other.keys().any(|(taken, _)| taken == *key))?.1))
        }) {
            Some((other, key)) => Err(format!("\"{key}\" is taken by line {}", other.source.line)),
            None => Ok(()),
        }
    }
}

impl Bindings {
    pub(super) fn rebind(&mut self, lines: &[Rebinding]) -> Vec<Problem> {
        let (mut claims, mut problems) = (Vec::new(), Vec::new());
        for line in lines {
            match Claim::read(line).and_then(|claim| claim.check_against(&claims).map(|()| claim)) {
                Ok(claim) => claims.push(claim),
                Err(why) => problems.push(line.problem(&why)),
            }
        }
        if !claims.iter().any(|claim| claim.is_for(Action::Quit)) {
            let quits = |key: &Trigger| self.find(Scope::Always, *key) == Some(Action::Quit);
            for claim in claims.extract_if(.., |claim| claim.triggers.iter().any(quits)) {
                problems.push(claim.source.problem("that key is the only way to quit; give `quit` another"));
            }
        }
        // First, so that two commands can swap their keys with no conflict.
        let is_rebound = |bound: &Bound| {
            claims.iter().any(|claim| claim.command.is_some_and(|command| command.name == bound.command.name))
        };
        self.commands.retain(|bound| !is_rebound(bound));
        for claim in &claims {
            if claim.command.is_none() {
                self.notes.retain(|(key, _)| !claim.triggers.contains(&Trigger::At(key.0)));
            }
        }
        for claim in &claims {
            for (trigger, key) in claim.keys() {
                problems.extend(
                    self.vacate(trigger, claim.scope)
                        .iter()
                        .map(|loss| claim.source.problem(&format!("\"{key}\" {loss}"))),
                );
                match (claim.command, &claim.source.job, trigger) {
                    (Some(command), ..) => self.commands.push(Bound { trigger, scope: claim.scope, command }),
                    (_, Job::Note(Some(note)), Trigger::At(key)) => self.add_note(Position(key), i32::from(*note) - C3),
                    _ => {}
                }
            }
        }
        problems.sort_by_key(|problem| problem.line);
        problems
    }

    /// Takes a key from its standard jobs, and says what they were and how to confirm it.
    fn vacate(&mut self, trigger: Trigger, scope: Scope) -> Vec<String> {
        let notes = self.notes.extract_if(.., |(key, _)| Trigger::At(key.0) == trigger).map(|(key, semitones)| {
            format!(
                "no longer plays {}; to confirm, put {:?} = \"none\" under [notes]",
                note_name(C3 + semitones),
                key.0.to_string()
            )
        });
        let commands = self.commands.extract_if(.., |bound| bound.trigger == trigger && bound.scope.overlaps(scope));
        let lost = |bound: Bound| {
            format!("is no longer `{}`; to confirm, give that its keys, or [], under [keys]", bound.command.name)
        };
        // Settings that are older than a command may have its key, and keep that without a word.
        notes.chain(commands.filter(|bound| !bound.command.action.gives_way()).map(lost)).collect()
    }

    /// Into the first row that goes by that note without a key for it, or else at the end.
    fn add_note(&mut self, key: Position, semitones: i32) {
        let fits = |index: &usize| {
            let next = self.notes.get(index + 1).map(|(_, next)| *next);
            self.notes[*index].1 + 1 == semitones && next != Some(semitones)
        };
        let leads = || self.notes.iter().position(|(_, first)| *first == semitones + 1);
        let place = (0..self.notes.len()).find(fits).map(|index| index + 1).or_else(leads);
        self.notes.insert(place.unwrap_or(self.notes.len()), (key, semitones));
    }
}
