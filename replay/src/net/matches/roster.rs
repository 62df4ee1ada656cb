//! How the players agree on who plays. This is the view change of Liskov and Cowling, *Viewstamped Replication
//! Revisited*, with no need of a majority: players who cannot reach each other play on apart.
//!
//! The leader is the member with the lowest id that is still there. When the members should change, it proposes a
//! view. Each member that agrees stops its history, and says how long that is. The view then starts at the end of
//! the longest. A frame is confirmed only once every member's input is there, so of any two members' histories one
//! is a prefix of the other, and those who are behind can fetch the rest.

use lockstride::PlayerId;

use super::contacts::Contacts;
use super::packet::{Ballot, Players, Role, Status, View};

#[derive(Debug)]
pub(super) struct Roster {
    pub own: PlayerId,
    /// Everybody who may play.
    pub players: Players,
    pub role: Role,
    pub promised: Ballot,
    pub proposal: Option<View>,
    pub decided: Option<View>,
    pub kicked: Players,
    pub is_impatient: bool,
    /// This player, and the members that it can play on with.
    pub group: Players,
    /// When the view or the proposal began, and when the history last grew.
    changed_at: u32,
    proposed_at: u32,
    pub grew_at: u32,
    /// The last time at which no group of a higher rank was heard.
    unrivalled_at: u32,
}

impl Roster {
    pub fn new(own: PlayerId, players: Players) -> Self {
        Self {
            own,
            players,
            role: if players.has(own) { Role::Waiting } else { Role::Following },
            promised: Ballot::default(),
            proposal: None,
            decided: None,
            kicked: Players(0),
            is_impatient: false,
            group: Players(0).with(own),
            changed_at: 0,
            proposed_at: 0,
            grew_at: 0,
            unrivalled_at: 0,
        }
    }

    /// The players who have not been kicked.
    pub fn admitted(&self) -> Players {
        self.players.without(self.kicked)
    }

    pub fn is_member(&self) -> bool {
        matches!(self.role, Role::Waiting | Role::Seated)
    }

    /// Whether this player adds frames to the history of `view`.
    pub fn is_running(&self, view: View) -> bool {
        self.role == Role::Seated && self.promised == view.ballot
    }

    pub fn take_seat(&mut self, now: u32) {
        (self.role, self.decided, self.proposal) = (Role::Seated, None, None);
        (self.changed_at, self.grew_at, self.unrivalled_at) = (now, now, now);
    }

    pub fn stand_down(&mut self, role: Role) {
        (self.role, self.decided, self.proposal) = (role, None, None);
        self.group = Players(0).with(self.own);
    }

    /// Acts on what the others have said. `view` and `position` are those of this peer's history.
    pub fn update(&mut self, contacts: &Contacts, view: View, position: u64) {
        for (player, status) in contacts.among(view.members) {
            if !self.kicked.has(player) && matches!(status.role, Role::Waiting | Role::Seated) {
                self.kicked.0 |= status.kicked.0 & self.players.0;
                self.is_impatient |= status.is_impatient;
            }
        }
        if self.kicked.has(self.own) {
            return self.stand_down(Role::Out);
        }
        let others = contacts.among(self.admitted());
        if self.role == Role::Applying {
            let offers = others.clone().filter_map(|(_, status)| status.proposal);
            let ballots =
                offers.filter(|offer| offer.joiners.has(self.own)).map(|offer| offer.ballot);
            self.promised = ballots.fold(self.promised, Ballot::max);
        }
        if !self.is_member() {
            return;
        }
        if self.promised > view.ballot && self.decided.is_none() {
            let mut views = others
                .clone()
                .flat_map(|(_, status)| [Some(status.view), status.decided])
                .flatten();
            self.decided = views.find(|view| view.ballot == self.promised);
        }
        if self.role == Role::Waiting
            && self.decided.is_none()
            && others.clone().any(|(_, status)| status.role == Role::Seated)
        {
            return self.stand_down(Role::Following);
        }
        let partners = others.filter(|&(player, status)| {
            view.members.has(player) && self.is_partner(contacts, view, status)
        });
        self.group = partners.map(|(player, _)| player).chain([self.own]).collect();
        if self.is_outranked(contacts) {
            return self.stand_down(Role::Out);
        }
        match contacts.among(self.group).next().filter(|&(leader, _)| leader < self.own) {
            Some((_, status)) => self.answer(view, status.proposal),
            None => self.lead(contacts, view, position),
        }
    }

    /// Whether another member, who is heard, is still in this view with this player. Just after a change its status
    /// may be from before that.
    fn is_partner(&self, contacts: &Contacts, view: View, status: &Status) -> bool {
        let is_in_view = match status.role {
            Role::Out => return false,
            Role::Seated if status.view.ballot < view.ballot => status.promised >= view.ballot,
            Role::Seated => status.view.members.has(self.own),
            Role::Waiting => status.promised >= view.ballot,
            Role::Following => false,
            // It has been let in, and is fetching the last of the history. One that has the view and no seat in it has
            // been out since.
            Role::Applying => {
                self.role == Role::Seated
                    && status.promised == view.ballot
                    && status.view.ballot < view.ballot
                    && contacts.now - self.changed_at < 2 * contacts.timeout
            }
        };
        let is_early =
            self.role == Role::Seated && contacts.now - self.changed_at < contacts.timeout / 2;
        (is_in_view && status.hears.has(self.own)) || (is_early && status.view.ballot < view.ballot)
    }

    /// Whether a group of a higher rank plays on without this one. That has to be so for a while, or two groups
    /// might each give way on stale news of the other.
    fn is_outranked(&mut self, contacts: &Contacts) -> bool {
        let is_rival = |(player, status): (PlayerId, &Status)| {
            status.role == Role::Seated
                && contacts.is_lively(player)
                && status.group.0 & self.group.0 == 0
                && status.group.rank() > self.group.rank()
        };
        if self.role != Role::Seated || !contacts.among(self.admitted()).any(is_rival) {
            self.unrivalled_at = contacts.now;
        }
        contacts.now - self.unrivalled_at > contacts.timeout / 2
    }

    /// Agrees to the leader's proposal, unless that takes a player's history for this one's that may not be.
    fn answer(&mut self, view: View, proposal: Option<View>) {
        self.proposal = None;
        if let Some(View { ballot, members, joiners, .. }) = proposal
            && ballot > self.promised
            && members.without(joiners).has(self.own)
            && members.without(joiners).are_among(view.members)
        {
            (self.promised, self.decided) = (ballot, None);
        }
    }

    /// Adds to `members` each of `candidates` who hears them all, and is heard by them all. Those who have been
    /// silent for a while come last, so that they displace nobody.
    fn gather(&self, contacts: &Contacts, mut members: Players, candidates: Players) -> Players {
        let mut candidates: Vec<_> = contacts.among(candidates.without(members)).collect();
        candidates.sort_by_key(|&(player, _)| !contacts.is_lively(player));
        for (player, status) in candidates {
            if members.are_among(status.hears)
                && contacts.among(members).all(|(_, other)| other.hears.has(player))
            {
                members = members.with(player);
            }
        }
        members
    }

    fn lead(&mut self, contacts: &Contacts, view: View, position: u64) {
        let (now, staying) =
            (contacts.now, self.gather(contacts, Players(0).with(self.own), self.group));
        let promises = |players| {
            contacts
                .among(players)
                .map(|(_, status)| status.promised)
                .fold(self.promised, Ballot::max)
        };
        if let Some(proposal) = self.proposal {
            let (kept, statuses) =
                (proposal.members.without(proposal.joiners), contacts.among(proposal.members));
            let agreed = statuses
                .filter(|(_, status)| status.promised == proposal.ballot)
                .map(|(player, _)| player);
            let agreed: Players = agreed.chain([self.own]).collect();
            let waited = now - self.proposed_at;
            if !kept.are_among(staying) || promises(kept) > proposal.ballot {
                self.propose(contacts, Players(kept.0 & staying.0), Players(0));
            } else if agreed == proposal.members {
                let start = contacts
                    .among(kept)
                    .map(|(_, status)| status.position)
                    .fold(position, u64::max);
                (self.decided, self.proposal, self.grew_at) =
                    (Some(View { start, ..proposal }), None, now);
            } else if waited > contacts.timeout
                || (waited > contacts.timeout / 4 && kept.are_among(agreed))
            {
                self.propose(contacts, agreed.without(proposal.joiners), Players(0));
            }
            return;
        }
        if self.role == Role::Waiting && promises(staying) == Ballot::default() {
            if staying == self.admitted() || self.is_impatient {
                self.propose(contacts, staying, Players(0));
            }
            return;
        }
        // A member that promised another leader stands still until some view is decided. So does the match if
        // anything else has gone wrong, and a new view mends either.
        let goal = self.decided.unwrap_or(view);
        let is_stuck = promises(staying) > goal.ballot || now - self.grew_at > 2 * contacts.timeout;
        if is_stuck || !Players(goal.members.0 & view.members.0).are_among(staying) {
            return self.propose(contacts, staying, Players(0));
        }
        let applicants = contacts.among(self.admitted().without(view.members));
        let applicants = applicants.filter(|&(player, status)| {
            status.role == Role::Applying
                && status.view.ballot == view.ballot
                && contacts.is_lively(player)
        });
        let all = self.gather(contacts, staying, applicants.map(|(player, _)| player).collect());
        // The others get to play between two attempts.
        if all != staying && self.decided.is_none() && now - self.changed_at > contacts.timeout / 2
        {
            self.propose(contacts, staying, all.without(staying));
        }
    }

    fn propose(&mut self, contacts: &Contacts, kept: Players, joiners: Players) {
        let numbers = contacts.among(self.players).map(|(_, status)| status.promised.0);
        self.promised = (numbers.fold(self.promised.0, u32::max).saturating_add(1), self.own.0);
        let members = Players(kept.0 | joiners.0);
        self.proposal = Some(View { ballot: self.promised, members, joiners, start: 0 });
        (self.decided, self.proposed_at) = (None, contacts.now);
    }
}
