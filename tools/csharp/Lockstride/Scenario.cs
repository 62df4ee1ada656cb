namespace Lockstride
{
    /// <summary>What a world is made from.</summary>
    public sealed partial class Scenario : Handle
    {
        private Scenario(uint id) : base(id) { }

        /// <summary>Open ground, with one profile called "default".</summary>
        public static Scenario Create()
        {
            uint id;
            Check(Native.ls_scenario_new(out id));
            return new Scenario(id);
        }

        /// <summary>From the text of a scenario file, and the folder of the files that it names.</summary>
        public static Scenario Parse(string toml, string folder = ".")
        {
            uint id;
            Check(Native.ls_scenario_parse(Utf8(toml), Utf8(folder), out id));
            return new Scenario(id);
        }

        /// <summary>From a scenario file.</summary>
        public static Scenario Open(string path)
        {
            uint id;
            Check(Native.ls_scenario_open(Utf8(path), out id));
            return new Scenario(id);
        }

        /// <summary>A built-in scene.</summary>
        public static Scenario BuiltIn(string name)
        {
            uint id;
            Check(Native.ls_scenario_built_in(Utf8(name), out id));
            return new Scenario(id);
        }

        /// <summary>From what Encode gave.</summary>
        public static Scenario Decode(byte[] bytes)
        {
            uint id;
            Check(Native.ls_scenario_decode(bytes, Length(bytes), out id));
            return new Scenario(id);
        }

        /// <summary>As bytes, for the other peers.</summary>
        public byte[] Encode() =>
            All((byte[] buffer, uint capacity, out uint count) => Native.ls_scenario_encode(Id, buffer, capacity, out
                count));

        /// <summary>Sets the seed, and the ticks in a second.</summary>
        public void SetClock(ulong seed, uint tickRate) =>
            Do(Native.ls_scenario_set_clock(Id, seed, tickRate));

        /// <summary>Adds walkable ground.</summary>
        public void AddPolygon(Point[] outline) =>
            Do(Native.ls_scenario_add_polygon(Id, outline, Length(outline)));

        /// <summary>Cuts a hole in the last polygon.</summary>
        public void AddHole(Point[] outline) =>
            Do(Native.ls_scenario_add_hole(Id, outline, Length(outline)));

        /// <summary>Adds a grid, row after row. A cell that is not zero is walkable.</summary>
        public void AddGrid(Point corner, double cellSize, uint columns, byte[] cells) =>
            Do(Native.ls_scenario_add_grid(Id, corner.X, corner.Y, cellSize, columns, cells, Length(cells)));

        /// <summary>Adds a zone, and returns its id.</summary>
        public uint AddZone(string name, Point[] outline, double cost = 1, double speedFactor = 1)
        {
            uint result;
            Do(Native.ls_scenario_add_zone(Id, Utf8(name), outline, Length(outline), cost, speedFactor, out result));
            return result;
        }

        /// <summary>Says whether a zone is a way out, to which agents flee that panic with no order.</summary>
        public void SetExit(uint zone, bool isExit = true) => Do(Native.ls_scenario_set_exit(Id, zone, isExit));

        /// <summary>Adds a door, and returns its id.</summary>
        public uint AddDoor(string name, Point from, Point to, bool open = true)
        {
            uint result;
            Do(Native.ls_scenario_add_door(Id, Utf8(name), from.X, from.Y, to.X, to.Y, open, out result));
            return result;
        }

        /// <summary>Adds or replaces a profile, given the lines of its table, and returns its id.</summary>
        public uint SetProfile(string name, string keys)
        {
            uint result;
            Do(Native.ls_scenario_set_profile(Id, Utf8(name), Utf8(keys), out result));
            return result;
        }

        /// <summary>The id of something with a name.</summary>
        public uint Find(Kind kind, string name)
        {
            uint result;
            Do(Native.ls_scenario_find(Id, (uint)kind, Utf8(name), out result));
            return result;
        }

        /// <summary>The clip of an action.</summary>
        public string Clip(uint action) =>
            Text((byte[] buffer, uint capacity, out uint count) => Native.ls_scenario_clip(Id, action, buffer, capacity,
                out count));
    }
}
