//! What every view may read while it is drawn.

use super::keyboard::Keyboard;
use super::keyboard::bindings::{Action, Scope};
use super::messages::Messages;
use super::page::Cursor;
use super::scopes::Scopes;
use crate::app::App;
use crate::patch::Param;

pub struct Context<'a> {
    pub app: &'a App,
    pub keyboard: &'a Keyboard,
    pub scopes: &'a Scopes,
    pub messages: &'a Messages,
    pub scope: Scope,
    pub at: Cursor,
    /// What the selected slider moves, while the editor has the keys.
    pub param: Option<Param>,
    /// Whether a list of choices for the sound lies over the editor.
    pub is_picking: bool,
}

impl Context<'_> {
    /// The selected row, while the editor has the keys.
    pub fn selected(&self) -> Option<usize> {
        (self.scope == Scope::Editor).then_some(self.at.place)
    }

    /// The first key for an action in the present view.
    pub fn key_for(&self, action: Action) -> Option<String> {
        self.keyboard.key_for(action, self.scope)
    }

    pub fn key_name(&self, action: Action) -> String {
        self.keyboard.key_name(action, self.scope)
    }
}
