namespace Lockstride
{
    /// <summary>A crowd on a map. A method that fills a buffer returns the count, and makes no garbage.</summary>
    public sealed partial class World : Handle
    {
        /// <summary>In place of an id: nothing.</summary>
        public const uint None = uint.MaxValue;

        private World(uint id) : base(id) { }

        /// <summary>Makes a world. The scenario can then be disposed of.</summary>
        public World(Scenario scenario) : base(Create(Some(scenario))) { }

        private static uint Create(Scenario scenario)
        {
            uint id;
            scenario.Do(Native.ls_world_new(scenario.Id, out id));
            return id;
        }

        /// <summary>Peers can play together only if theirs are equal.</summary>
        public static uint RulesVersion => Native.ls_rules_version();

        /// <summary>How commands, saves and logs are laid out. Peers need the same.</summary>
        public static uint FormatVersion => Native.ls_format_version();

        /// <summary>Its tick, its hash and its counts.</summary>
        public Report Report
        {
            get
            {
                Report result;
                Do(Native.ls_world_report(Id, out result));
                return result;
            }
        }

        /// <summary>Whether everybody is at a goal or has none, and nothing is scheduled.</summary>
        public bool IsFinished
        {
            get
            {
                bool result;
                Do(Native.ls_world_is_finished(Id, out result));
                return result;
            }
        }

        /// <summary>How far planning is behind. If that lasts, the scenario's search_budget is too small.</summary>
        public Backlog Backlog
        {
            get
            {
                Backlog result;
                Do(Native.ls_world_backlog(Id, out result));
                return result;
            }
        }

        /// <summary>A spatial index of the agents. The first query after a tick builds it.</summary>
        public Bodies Bodies => new Bodies(this, Bodies.AllLayers, None, None);

        /// <summary>Advances one tick.</summary>
        public Report Step(Commands commands = null)
        {
            (commands ?? (Handle)this).Do(Native.ls_world_step(Id, commands == null ? 0 : commands.Id));
            return Report;
        }

        /// <summary>A second world that goes on exactly as this one would.</summary>
        public World Clone()
        {
            uint id;
            Do(Native.ls_world_clone(Id, out id));
            return new World(id);
        }

        /// <summary>Becomes equal to another. Between clones it is the quick way to roll back.</summary>
        public void CopyFrom(World source) =>
            Some(source).Do(Native.ls_world_copy(Id, source.Id));

        /// <summary>Steps on this many threads. No hash depends on it.</summary>
        public void SetThreads(uint threads) =>
            Do(Native.ls_world_set_threads(Id, threads));

        /// <summary>The state as bytes, without the scenario.</summary>
        public byte[] Save() =>
            All((byte[] buffer, uint capacity, out uint count) => Native.ls_world_save(Id, buffer, capacity, out
                count));

        /// <summary>Goes to a save of the same scenario.</summary>
        public void Restore(byte[] save) =>
            Do(Native.ls_world_restore(Id, save, Length(save)));

        /// <summary>Records every step from now on: to a file, or with none in memory.</summary>
        public void Record(string path = null) =>
            Do(Native.ls_world_record(Id, path == null ? null : Utf8(path)));

        /// <summary>Ends the log, and returns it if it was recorded in memory.</summary>
        public byte[] StopRecording()
        {
            Do(Native.ls_world_stop_recording(Id));
            return All((byte[] buffer, uint capacity, out uint count) => Native.ls_world_log(Id, buffer, capacity, out
                count));
        }

        /// <summary>What happened in the last tick.</summary>
        public int Events(WorldEvent[] buffer)
        {
            uint count;
            Do(Native.ls_world_events(Id, buffer, Length(buffer), out count));
            return (int)count;
        }

        /// <summary>Why a command was refused, given the index of that event.</summary>
        public string Refusal(uint index) =>
            Text((byte[] buffer, uint capacity, out uint count) => Native.ls_world_refusal(Id, index, buffer, capacity,
                out count));

        /// <summary>The spawn commands that took effect in the last tick, by rising agent id.</summary>
        public int Spawns(SpawnReceipt[] buffer)
        {
            uint count;
            Do(Native.ls_world_spawns(Id, buffer, Length(buffer), out count));
            return (int)count;
        }

        /// <summary>The command that spawned an agent, if that was in the last tick.</summary>
        public bool TryGetSpawnOf(uint agent, out SpawnReceipt receipt) =>
            Found(Native.ls_world_spawn_of(Id, agent, out receipt));

        /// <summary>Every agent, by rising id.</summary>
        public int Agents(Agent[] buffer)
        {
            uint count;
            Do(Native.ls_world_agents(Id, buffer, Length(buffer), out count));
            return (int)count;
        }

        /// <summary>Their ids.</summary>
        public int Ids(uint[] buffer)
        {
            uint count;
            Do(Native.ls_world_ids(Id, buffer, Length(buffer), out count));
            return (int)count;
        }

        /// <summary>Their x and y, from before the last tick with an alpha of 0 to after it with 1.</summary>
        public int Positions(float[] buffer, double alpha = 1)
        {
            uint count;
            Do(Native.ls_world_positions(Id, alpha, buffer, Length(buffer), out count));
            return (int)count;
        }

        /// <summary>Their x and y, in 1/65,536 m.</summary>
        public int FixedPositions(int[] buffer)
        {
            uint count;
            Do(Native.ls_world_positions_fixed(Id, buffer, Length(buffer), out count));
            return (int)count;
        }

        /// <summary>One agent, if it is in the world.</summary>
        public bool TryGetAgent(uint id, out Agent agent) =>
            Found(Native.ls_world_agent(Id, id, out agent));

        /// <summary>The agent nearest a point, but for one.</summary>
        public bool TryGetNearest(Point point, out Agent agent, uint except = None) =>
            Found(Native.ls_world_nearest_agent(Id, point.X, point.Y, except, out agent));

        /// <summary>The ids of those in a circle.</summary>
        public int AgentsInCircle(Point centre, double radius, uint[] buffer)
        {
            uint count;
            Do(Native.ls_world_agents_in_circle(Id, centre.X, centre.Y, radius, buffer, Length(buffer), out count));
            return (int)count;
        }

        /// <summary>The ids of those in a box.</summary>
        public int AgentsInBox(Point a, Point b, uint[] buffer)
        {
            uint count;
            Do(Native.ls_world_agents_in_box(Id, a.X, a.Y, b.X, b.Y, buffer, Length(buffer), out count));
            return (int)count;
        }

        /// <summary>The ids of those in a zone.</summary>
        public int AgentsInZone(uint zone, uint[] buffer)
        {
            uint count;
            Do(Native.ls_world_agents_in_zone(Id, zone, buffer, Length(buffer), out count));
            return (int)count;
        }

        /// <summary>The first wall, obstacle or shut door on a line.</summary>
        public bool CastRay(Point from, Point to, out Hit hit) =>
            Found(Native.ls_world_cast_ray(Id, from.X, from.Y, to.X, to.Y, out hit));

        /// <summary>Whether a point is on the map and in no obstacle.</summary>
        public bool IsWalkable(Point point)
        {
            bool result;
            Do(Native.ls_world_is_walkable(Id, point.X, point.Y, out result));
            return result;
        }

        /// <summary>The nearest point at which a body is clear of walls.</summary>
        public bool TryGetNearestWalkable(Point point, double radius, out Point nearest) =>
            Found(Native.ls_world_nearest_walkable(Id, point.X, point.Y, radius, out nearest));

        /// <summary>The corners of the path to a goal, or to as near as a body gets.</summary>
        public int FindPath(Point from, Goal[] goal, double radius, Point[] buffer, out bool reachesGoal)
        {
            uint count;
            Do(Native.ls_world_find_path(Id, from.X, from.Y, goal, Length(goal), radius, out reachesGoal, buffer,
                Length(buffer), out count));
            return (int)count;
        }

        /// <summary>The corners that an agent is going to pass.</summary>
        public int Route(uint agent, Point[] buffer)
        {
            uint count;
            Do(Native.ls_world_route(Id, agent, buffer, Length(buffer), out count));
            return (int)count;
        }

        /// <summary>Both ends of every wall.</summary>
        public Point[] Walls() =>
            All((Point[] buffer, uint capacity, out uint count) => Native.ls_world_walls(Id, buffer, capacity, out
                count));

        /// <summary>Whether a door is open.</summary>
        public bool IsOpen(uint door)
        {
            bool result;
            Do(Native.ls_world_is_open(Id, door, out result));
            return result;
        }

        /// <summary>Whether a signal is on.</summary>
        public bool IsOn(uint signal)
        {
            bool result;
            Do(Native.ls_world_is_on(Id, signal, out result));
            return result;
        }

        /// <summary>The situations that an agent is in.</summary>
        public int SituationsOf(uint agent, uint[] buffer)
        {
            uint count;
            Do(Native.ls_world_situations_of(Id, agent, buffer, Length(buffer), out count));
            return (int)count;
        }

        /// <summary>A group's leader, or None.</summary>
        public uint Leader(uint group)
        {
            uint result;
            Do(Native.ls_world_leader(Id, group, out result));
            return result;
        }

        /// <summary>The id of a profile, whether the scenario or a command has added it.</summary>
        public uint FindProfile(string name)
        {
            uint result;
            Do(Native.ls_world_find_profile(Id, Utf8(name), out result));
            return result;
        }

        /// <summary>An agent's present order, and then those that are queued.</summary>
        public int Orders(uint agent, Order[] buffer)
        {
            uint count;
            Do(Native.ls_world_orders(Id, agent, buffer, Length(buffer), out count));
            return (int)count;
        }

        /// <summary>The zones of the order at an index in that list.</summary>
        public int OrderZones(uint agent, uint index, uint[] buffer)
        {
            uint count;
            Do(Native.ls_world_order_zones(Id, agent, index, buffer, Length(buffer), out count));
            return (int)count;
        }

        /// <summary>What holds an agent up.</summary>
        public Wait WaitReason(uint agent)
        {
            Wait result;
            Do(Native.ls_world_wait_reason(Id, agent, out result));
            return result;
        }

        /// <summary>The velocity at which an agent is being thrown. It is zero once the throw has faded.</summary>
        public Point ImpulseVelocity(uint agent)
        {
            Point result;
            Do(Native.ls_world_impulse_velocity(Id, agent, out result));
            return result;
        }

        /// <summary>The scenario and the state in one piece, to write to disk.</summary>
        public byte[] Bundle() =>
            All((byte[] buffer, uint capacity, out uint count) =>
                Native.ls_world_bundle(Id, buffer, capacity, out count));

        /// <summary>The world of a bundle, under the scenario that it had then.</summary>
        public static World FromBundle(byte[] bundle)
        {
            uint id;
            Check(Native.ls_world_from_bundle(bundle, Length(bundle), out id));
            return new World(id);
        }

        /// <summary>A new world: this game under a changed scenario, whose parts are matched by name.</summary>
        public World CarryOver(Scenario scenario)
        {
            uint id;
            Do(Native.ls_world_carry_over(Id, Some(scenario).Id, out id));
            System.GC.KeepAlive(scenario);
            return new World(id);
        }

        /// <summary>All that CarryOver changed in making this world, a line each.</summary>
        public string Changes() =>
            Text((byte[] buffer, uint capacity, out uint count) =>
                Native.ls_world_changes(Id, buffer, capacity, out count));
    }
}
