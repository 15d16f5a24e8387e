//! What each command key does.

use super::bars::BARS;
use super::bindings::{Action, Scope};
use super::dialog::Purpose;
use super::editor::Editor;
use super::gig::Upshot;
use super::mutate::mutate;
use super::pages::Page;
use super::panel::{Dial, Form};
use super::picker::Subject;
use super::setup::Setting;
use super::{App, DiskTask, Effect, Focus, Row, View};
use crate::choice::wrap;
use crate::devices::keys::{KeyCode, Stroke};
use crate::engine::Event;
use crate::formats::mappings::Target;
use crate::library::files;
use crate::patch::{MasterSetting, Step};

impl App {
    pub fn scope(&self) -> Scope {
        match (self.view, self.focus) {
            (View::Help { .. }, _) => Scope::Help,
            (View::Scopes, _) => Scope::Scopes,
            (View::Stage, _) => Scope::Stage,
            (View::Panels, Focus::Browser) => Scope::Browser,
            (View::Panels, Focus::Editor) => Scope::Editor,
        }
    }

    pub(super) fn press(&mut self, stroke: Stroke) {
        // A dialog has its own keys, whatever the settings have given them to.
        let is_typing = !stroke.ctrl && !matches!(stroke.code, KeyCode::F(_));
        match self.bindings.command(self.scope(), stroke) {
            Some(action) if self.locked && !action.passes_lock() => {
                self.messages.hint(&format!("Locked; {} unlocks", self.key_name(Action::Lock)), self.now);
            }
            _ if self.dialog.is_some() && stroke.code == KeyCode::Esc => self.act(Action::Silence),
            Some(action @ (Action::Quit | Action::Silence)) if self.dialog.is_none() || !is_typing => self.act(action),
            _ if self.dialog.is_some() => self.type_in_dialog(stroke),
            Some(action) if action.repeats() || !stroke.repeat => self.act(action),
            _ => {}
        }
    }

    pub(super) fn act(&mut self, action: Action) {
        // Whatever was said has been read, and the help line is wanted back.
        self.messages.current = None;
        let was_on_stage = (self.view == View::Stage, self.locked);
        match action {
            Action::Pedal | Action::Bend(_) => {}
            Action::Wheel(steps) => self.turn_wheel(steps),
            Action::Octave(steps) => self.performer.shift_octave(steps),
            Action::Transpose(steps) => self.step_master(MasterSetting::Transpose, steps),
            Action::Volume(steps) => self.step_master(MasterSetting::Volume, steps),
            Action::Click => self.step_master(MasterSetting::Click, 1),
            Action::Velocity(steps) => self.performer.shift_velocity(steps),
            Action::Latch => self.toggle_latch(),
            Action::Rotary => self.effects.push(Effect::Play(self.now, Event::SwapRotary)),
            Action::RotaryStop => self.effects.push(Effect::Play(self.now, Event::StopRotary)),
            Action::Tap => self.tap_tempo(),
            Action::Silence => self.escape(),
            Action::Record => self.toggle_recording(),
            Action::Capture => self.keep_capture(),
            Action::KeyWindow => self.effects.push(Effect::ToggleKeyWindow),

            // A page turner sends the keys for the next and the previous preset.
            Action::Preset(steps) if self.view == View::Stage && self.gig.is_some() => self.step_scene(steps),
            Action::Scene(steps) => self.step_scene(steps),
            Action::Backing(cue) => self.cue_backing(cue),
            Action::Add => self.add_playing(),
            Action::Keep => self.keep_moves(),
            Action::Stage => self.toggle_view(View::Stage),
            Action::Lock => (self.locked, self.view) = (!self.locked, View::Stage),

            Action::Preset(steps) => self.choose(self.browser.neighbour(steps).cloned()),
            Action::Category(steps) => self.choose(self.browser.neighbour_category(steps).cloned()),
            Action::Search => {
                self.view = View::Panels;
                self.open(Purpose::Search(self.editor.entry.clone(), self.scene_index()), &[""]);
            }
            Action::Favourite => self.toggle_favourite(),
            Action::FavouritesOnly => {
                self.browser.favourites_only = !self.browser.favourites_only;
                self.refilter();
            }
            Action::Save if self.edits_list() => {
                self.save_list().unwrap_or_else(|error| self.warn(format!("{error:#}")));
            }
            Action::Rename if self.shows_list() => self.open_form(Form::ListName),
            Action::Delete if self.shows_list() => self.open(Purpose::DeleteList, &[]),
            Action::Revert if self.shows_list() => {
                let saved = self.gig.as_ref().map(|gig| gig.stored.list.clone()).unwrap_or_default();
                self.edit_list(None, Upshot::Rebuild, |list, _| *list = saved);
            }
            Action::Save | Action::SaveAs => self.ask_to_save(action == Action::SaveAs),
            Action::Rename => self.ask_about_own(Purpose::Rename),
            Action::Delete => self.ask_about_own(Purpose::Delete(Vec::new())),
            Action::Restore => self.restore(),

            Action::Page(steps) => self.turn_page(steps),
            Action::Browse => {
                self.show_page(Page::Main);
                self.focus = Focus::Browser;
            }
            Action::Edit => self.show_page(self.page),
            // Bars stand side by side, so there the arrows change jobs.
            Action::Select(steps) if matches!(self.row(), Row::Bar(_)) => self.adjust_row(-steps, Step::Coarse),
            Action::Adjust(steps, step) if matches!(self.row(), Row::Bar(_)) => {
                self.move_cursor(if step == Step::Fine { steps * BARS as i32 } else { steps });
            }
            Action::Select(steps) => self.move_cursor(steps),
            Action::Adjust(direction, step) => self.adjust_row(direction, step),
            Action::Type => self.open_row(),
            Action::Reset => self.reset_row(),
            Action::Route => self.ask_for_source(),
            Action::Find => self.open_picker(Subject::Anything),
            Action::Undo | Action::Redo => self.step_back(action == Action::Redo),
            Action::Compare | Action::Revert if !self.editor.is_modified() => {
                self.inform("This is the sound as it was saved");
            }
            Action::Compare => self.with_editor(Editor::toggle_compare),
            Action::Revert => self.with_editor(|editor| editor.edit(editor.unedited(), None)),
            Action::Mutate => {
                let mutant = mutate(self.editor.edited(), &mut self.random);
                self.with_editor(|editor| editor.edit(mutant, None));
                self.inform(format!("Mutated; {} takes it back", self.key_name(Action::Undo)));
            }
            Action::Learn => self.toggle_learning(),

            Action::Scopes => self.toggle_view(View::Scopes),
            Action::Help => self.toggle_view(View::Help { part: 0 }),
            Action::Scroll(steps) => {
                if let View::Help { part } = &mut self.view {
                    *part = part.saturating_add_signed(steps as isize).min(2);
                }
            }
            Action::Freeze => self.monitor.frozen = !self.monitor.frozen,
            Action::PeakHold => self.monitor.peaks = self.monitor.peaks.is_none().then(|| Box::new(self.monitor.bands)),
            Action::Setup => self.show_page(Page::Setup),
            Action::Theme => {
                self.adjust_setting(&Setting::Theme, 1, Step::Coarse);
                self.inform(format!("Theme: {}", self.theme().name));
            }
            Action::Quit => self.effects.push(Effect::Quit),
        }
        self.monitor.frozen &= self.view == View::Scopes;
        if was_on_stage != (self.view == View::Stage, self.locked) {
            self.mark_place();
        }
    }

    fn shows_list(&self) -> bool {
        self.gig.is_some() && self.page == Page::Scenes && self.scope() == Scope::Editor
    }

    fn step_back(&mut self, again: bool) {
        let stepped = if self.edits_list() {
            self.step_list_back(again)
        } else {
            self.with_editor(|editor| editor.step_back(again))
        };
        if !stepped {
            self.inform(if again { "Nothing to redo" } else { "Nothing to undo" });
        }
    }

    /// The browser counts as the page before the first.
    fn turn_page(&mut self, steps: i32) {
        let pages = self.pages();
        let place = if self.focus == Focus::Browser { 0 } else { self.page_place() + 1 };
        match wrap(place, steps as isize, pages.len() + 1).checked_sub(1) {
            _ if self.view != View::Panels => self.view = View::Panels,
            Some(index) => self.show_page(pages[index]),
            None => self.act(Action::Browse),
        }
    }

    fn toggle_view(&mut self, view: View) {
        let showing = std::mem::discriminant(&self.view) == std::mem::discriminant(&view);
        self.view = if showing { View::Panels } else { view };
    }

    fn escape(&mut self) {
        self.silence();
        self.set_dial(Dial::Master(MasterSetting::Click), 0.0);
        match self.close_dialog().map(|dialog| dialog.purpose) {
            Some(Purpose::Search(_, Some(scene))) if self.scene().is_none() => self.enter_scene(scene),
            Some(Purpose::Search(before, None)) => self.choose(Some(before)),
            _ => {}
        }
        (self.open_route, self.awaited_key, self.midi.calibration) = (None, None, None);
        self.midi.lost.clear();
        self.set_learning(None);
        if matches!(self.view, View::Help { .. }) {
            self.view = View::Panels;
        }
    }

    fn toggle_favourite(&mut self) {
        let name = self.editor.entry.name.clone();
        self.configure(|settings| {
            if !settings.favourites.remove(&name) {
                settings.favourites.insert(name);
            }
        });
        self.refilter();
    }

    fn toggle_learning(&mut self) {
        match self.row_target() {
            _ if self.learning.is_some() => self.set_learning(None),
            target @ Some(_) if self.scope() == Scope::Editor => self.set_learning(target),
            _ => {
                let [page, learn] = [Action::Page(1), Action::Learn].map(|action| self.key_name(action));
                self.inform(format!("Choose a slider first ({page}), then press {learn} and turn a knob"));
            }
        }
    }

    pub(super) fn set_learning(&mut self, target: Option<Target>) {
        if std::mem::replace(&mut self.learning, target) != target {
            self.effects.push(Effect::Learn(target));
        }
    }

    fn toggle_recording(&mut self) {
        if self.recording_since.take().is_some() {
            self.effects.push(Effect::Record(None));
        } else {
            let path = files::vacant_paths(&self.folder.recordings(), &self.editor.entry.name, "wav").next();
            self.effects.push(Effect::Record(path));
        }
    }

    fn keep_capture(&mut self) {
        match self.capture.take(self.now) {
            Some(messages) => {
                self.effects.push(Effect::Store(DiskTask::Capture { name: self.editor.entry.name.clone(), messages }));
            }
            None => self.inform("Nothing was played in the last ten minutes"),
        }
    }
}
