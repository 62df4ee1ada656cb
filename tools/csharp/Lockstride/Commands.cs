namespace Lockstride
{
    /// <summary>A list of commands. A method that is named for a command appends it.</summary>
    public sealed partial class Commands : Handle
    {
        /// <summary>An empty list.</summary>
        public Commands() : base(Create()) { }

        private static uint Create()
        {
            uint id;
            Check(Native.ls_commands_new(out id));
            return id;
        }

        /// <summary>How many commands it holds. The next one gets this as its SpawnReceipt.Index.</summary>
        public uint Count
        {
            get
            {
                uint result;
                Do(Native.ls_commands_count(Id, out result));
                return result;
            }
        }

        /// <summary>Empties it.</summary>
        public void Clear() =>
            Do(Native.ls_commands_clear(Id));

        /// <summary>Sets who gives the commands that are appended from now on.</summary>
        public void From(uint player, uint sequence = 0, bool skipDead = false) =>
            Do(Native.ls_commands_from(Id, player, sequence, skipDead));

        /// <summary>Writes it for the network, and returns the length.</summary>
        public int Encode(byte[] buffer)
        {
            uint count;
            Do(Native.ls_commands_encode(Id, buffer, Length(buffer), out count));
            return (int)count;
        }

        /// <summary>Appends what another peer has encoded, as a player's if one is given.</summary>
        public void Decode(byte[] bytes, int length, uint player = World.None)
        {
            if ((uint)length > Length(bytes)) throw new LockstrideException(Status.ShortBuffer, "too few bytes");
            Do(Native.ls_commands_decode(Id, bytes, (uint)length, player));
        }

        /// <summary>Adds agents. With no goal they are idle.</summary>
        public void Spawn(Spawn spawn, Goal[] goal = null) =>
            Do(Native.ls_spawn(Id, ref spawn, goal, goal == null ? 0 : Length(goal)));

        /// <summary>Takes agents out of the world.</summary>
        public void Remove(uint[] agents) =>
            Do(Native.ls_remove(Id, agents, Length(agents)));

        /// <summary>Puts an agent at the free place nearest a point.</summary>
        public void Teleport(uint agent, Point point) =>
            Do(Native.ls_teleport(Id, agent, point.X, point.Y));

        /// <summary>Orders agents to stand. They step aside for others.</summary>
        public void Stop(uint[] agents) =>
            Do(Native.ls_stop(Id, agents, Length(agents)));

        /// <summary>Orders agents to stand firm.</summary>
        public void Hold(uint[] agents) =>
            Do(Native.ls_hold(Id, agents, Length(agents)));

        /// <summary>Sets the speed that agents prefer.</summary>
        public void SetSpeed(uint[] agents, double speed) =>
            Do(Native.ls_set_speed(Id, agents, Length(agents), speed));

        /// <summary>Sets the radius of agents.</summary>
        public void SetRadius(uint[] agents, double radius) =>
            Do(Native.ls_set_radius(Id, agents, Length(agents), radius));

        /// <summary>Gives agents another profile.</summary>
        public void SetProfile(uint[] agents, uint profile) =>
            Do(Native.ls_set_profile(Id, agents, Length(agents), profile));

        /// <summary>Sets the game's own number for an agent.</summary>
        public void SetTag(uint agent, ulong tag) =>
            Do(Native.ls_set_tag(Id, agent, tag));

        /// <summary>Orders agents to a goal, to stay there or to leave.</summary>
        public void Move(uint[] agents, Goal[] goal, bool leave = false) =>
            Do(Native.ls_move(Id, agents, Length(agents), goal, Length(goal), leave));

        /// <summary>Adds a goal after those that agents have.</summary>
        public void Queue(uint[] agents, Goal[] goal, bool leave = false) =>
            Do(Native.ls_queue(Id, agents, Length(agents), goal, Length(goal), leave));

        /// <summary>Orders agents round some goals for ever.</summary>
        public void Patrol(uint[] agents, Goal[] goals) =>
            Do(Native.ls_patrol(Id, agents, Length(agents), goals, Length(goals)));

        /// <summary>Orders agents to stay close to another.</summary>
        public void Follow(uint[] agents, uint leader) =>
            Do(Native.ls_follow(Id, agents, Length(agents), leader));

        /// <summary>Orders agents to a point, as they stand.</summary>
        public void Formation(uint[] agents, Point point) =>
            Do(Native.ls_formation(Id, agents, Length(agents), point.X, point.Y));

        /// <summary>Moves an agent at a velocity.</summary>
        public void Drive(uint agent, Point velocity) =>
            Do(Native.ls_drive(Id, agent, velocity.X, velocity.Y));

        /// <summary>Places an obstacle under an id of the game's choice.</summary>
        public void AddObstacle(ulong id, Point[] outline) =>
            Do(Native.ls_add_obstacle(Id, id, outline, Length(outline)));

        /// <summary>Takes an obstacle away.</summary>
        public void RemoveObstacle(ulong id) =>
            Do(Native.ls_remove_obstacle(Id, id));

        /// <summary>Opens a door.</summary>
        public void OpenDoor(uint door) =>
            Do(Native.ls_open_door(Id, door));

        /// <summary>Shuts a door.</summary>
        public void CloseDoor(uint door) =>
            Do(Native.ls_close_door(Id, door));

        /// <summary>Mixes the game's own state into the hash. Each peer passes its own.</summary>
        public void Mix(byte[] bytes) =>
            Do(Native.ls_mix(Id, bytes, Length(bytes)));

        /// <summary>Frightens those near a point.</summary>
        public void AlarmAround(Point point, double radius) =>
            Do(Native.ls_alarm_around(Id, point.X, point.Y, radius));

        /// <summary>Frightens those in a zone.</summary>
        public void AlarmZone(uint zone) =>
            Do(Native.ls_alarm_zone(Id, zone));

        /// <summary>Frightens everybody.</summary>
        public void AlarmEverywhere() =>
            Do(Native.ls_alarm_everywhere(Id));

        /// <summary>Sets the panic of agents, from 0 to 1.</summary>
        public void SetPanic(uint[] agents, double panic) =>
            Do(Native.ls_set_panic(Id, agents, Length(agents), panic));

        /// <summary>Lays agents on the ground.</summary>
        public void Fell(uint[] agents) =>
            Do(Native.ls_fell(Id, agents, Length(agents)));

        /// <summary>Makes agents get up.</summary>
        public void Raise(uint[] agents) =>
            Do(Native.ls_raise(Id, agents, Length(agents)));

        /// <summary>Takes a situation away.</summary>
        public void RemoveSituation(uint situation) =>
            Do(Native.ls_remove_situation(Id, situation));

        /// <summary>Paints a stroke on to a situation's ground, or erases one.</summary>
        public void Paint(uint situation, Point[] stroke, double radius, bool erase = false) =>
            Do(Native.ls_paint(Id, situation, stroke, Length(stroke), radius, erase));

        /// <summary>Keeps agents in a situation wherever they are.</summary>
        public void Assign(uint[] agents, uint situation) =>
            Do(Native.ls_assign(Id, agents, Length(agents), situation));

        /// <summary>Ends an assignment.</summary>
        public void Unassign(uint[] agents, uint situation) =>
            Do(Native.ls_unassign(Id, agents, Length(agents), situation));

        /// <summary>Turns a signal on or off.</summary>
        public void SetSignal(uint signal, bool on) =>
            Do(Native.ls_set_signal(Id, signal, on));

        /// <summary>Has agents join a group.</summary>
        public void JoinGroup(uint[] agents, uint group) =>
            Do(Native.ls_join_group(Id, agents, Length(agents), group));

        /// <summary>Takes agents out of their groups.</summary>
        public void LeaveGroup(uint[] agents) =>
            Do(Native.ls_leave_group(Id, agents, Length(agents)));

        /// <summary>Ends a group.</summary>
        public void DissolveGroup(uint group) =>
            Do(Native.ls_dissolve_group(Id, group));

        /// <summary>Sets the mood of members of groups. A negative number changes nothing.</summary>
        public void SetMood(uint[] agents, double emotion, double domination) =>
            Do(Native.ls_set_mood(Id, agents, Length(agents), emotion, domination));

        /// <summary>Places or moves an observer.</summary>
        public void SetObserver(uint id, Point point) =>
            Do(Native.ls_set_observer(Id, id, point.X, point.Y));

        /// <summary>Takes an observer away.</summary>
        public void RemoveObserver(uint id) =>
            Do(Native.ls_remove_observer(Id, id));

        /// <summary>Adds, under an id, one of the situations of a scenario's text.</summary>
        public void AddSituation(uint situation, Scenario scenario, uint definition) =>
            Some(scenario).Do(Native.ls_add_situation(Id, situation, scenario.Id, definition));

        /// <summary>Makes a group that tours some goals, and has agents join it.</summary>
        public void FormGroup(uint[] agents, uint group, Goal[] goals, double dominance = 0.5, double patience = 60,
            bool flocking = true, bool repeat = false, bool leave = false, bool closed = false)
        {
            var settings = new Group { Dominance = dominance, Patience = patience, Flocking = flocking ? 1u : 0u, Repeat
                = repeat ? 1u : 0u, Leave = leave ? 1u : 0u, Closed = closed ? 1u : 0u };
            Do(Native.ls_form_group(Id, agents, Length(agents), group, ref settings, goals, Length(goals)));
        }

        /// <summary>Adds a profile with a new name, given the lines of its table.</summary>
        public void AddProfile(string name, string keys) =>
            Do(Native.ls_add_profile(Id, Utf8(name), Utf8(keys)));

        /// <summary>Changes a profile for all who have it, given all the lines of its new table.</summary>
        public void ChangeProfile(uint profile, string keys) =>
            Do(Native.ls_change_profile(Id, profile, Utf8(keys)));
    }
}
