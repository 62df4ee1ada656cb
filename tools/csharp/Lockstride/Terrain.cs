namespace Lockstride
{
    // The terrain, the gates and the bounds that a scenario starts with.
    public sealed partial class Scenario
    {
        /// <summary>Gives the ground within an outline a terrain, over any that it has so far.</summary>
        public void AddTerrain(string terrain, Point[] outline) =>
            Do(Native.ls_scenario_add_terrain(Id, Utf8(terrain), outline, Length(outline)));

        /// <summary>The same for the cells of a grid that are not zero, row after row.</summary>
        public void AddTerrainGrid(string terrain, Point corner, double cellSize, uint columns, byte[] cells) =>
            Do(Native.ls_scenario_add_terrain_grid(Id, Utf8(terrain), corner.X, corner.Y, cellSize, columns, cells,
                Length(cells)));

        /// <summary>Gives a zone a terrain, or with an empty name none.</summary>
        public void SetTerrain(uint zone, string terrain) =>
            Do(Native.ls_scenario_set_terrain(Id, zone, Utf8(terrain)));

        /// <summary>Sets the layers that pass a door even while it is shut, a bit each.</summary>
        public void SetPassLayers(uint door, uint layers) => Do(Native.ls_scenario_set_pass_layers(Id, door, layers));

        /// <summary>Has the map's bounds take in a box. Ground can be added only within them.</summary>
        public void SetBounds(Point a, Point b) => Do(Native.ls_scenario_set_bounds(Id, a.X, a.Y, b.X, b.Y));
    }

    // The commands that change the ground, the zones and the doors.
    public sealed partial class Commands
    {
        /// <summary>Makes all within an outline part of the map. It must lie within the map's bounds.</summary>
        public void AddGround(Point[] outline) => Do(Native.ls_add_ground(Id, outline, Length(outline)));

        /// <summary>Takes all within an outline out of the map. Agents there are moved, or else removed.</summary>
        public void RemoveGround(Point[] outline, bool removesBodies = false) =>
            Do(Native.ls_remove_ground(Id, outline, Length(outline), removesBodies));

        /// <summary>Adds a zone under an id that none has now. An empty terrain is none.</summary>
        public void AddZone(uint id, string name, Point[] outline, string terrain = "", double cost = 1,
            double speedFactor = 1, bool isExit = false) =>
            Do(Native.ls_add_zone(Id, id, Utf8(name), outline, Length(outline), cost, speedFactor, Utf8(terrain),
                isExit));

        /// <summary>Takes a zone away.</summary>
        public void RemoveZone(uint zone) => Do(Native.ls_remove_zone(Id, zone));

        /// <summary>Gives a zone another terrain, or with an empty name none.</summary>
        public void SetTerrain(uint zone, string terrain) => Do(Native.ls_set_terrain(Id, zone, Utf8(terrain)));

        /// <summary>Adds a door under an id that none has now. The passLayers pass even while it is shut.</summary>
        public void AddDoor(uint id, string name, Point from, Point to, bool open = true, uint passLayers = 0) =>
            Do(Native.ls_add_door(Id, id, Utf8(name), from.X, from.Y, to.X, to.Y, open, passLayers));

        /// <summary>Takes a door away.</summary>
        public void RemoveDoor(uint door) => Do(Native.ls_remove_door(Id, door));
    }

    // Questions about the map as it is now.
    public sealed partial class World
    {
        /// <summary>The map as the agents of a profile meet it. A radius of 0 is the profile's.</summary>
        public MapView MapFor(uint profile, double radius = 0) => new MapView(this, profile, radius);

        /// <summary>The name of the terrain at a point.</summary>
        public string TerrainAt(Point point) =>
            Text((byte[] buffer, uint capacity, out uint count) =>
                Native.ls_world_terrain_at(Id, point.X, point.Y, buffer, capacity, out count));

        /// <summary>The lowest and the highest corner of the box that ground, goals and flyers stay within.</summary>
        public Point[] Bounds() =>
            All((Point[] buffer, uint capacity, out uint count) =>
                Native.ls_world_bounds(Id, buffer, capacity, out count));

        /// <summary>The id of the first zone with this name, which a command may have added.</summary>
        public bool FindZone(string name, out uint zone) => Found(Native.ls_world_find_zone(Id, Utf8(name), out zone));

        /// <summary>The same for a door.</summary>
        public bool FindDoor(string name, out uint door) => Found(Native.ls_world_find_door(Id, Utf8(name), out door));

        /// <summary>An id for a new zone, above that of every zone in the world. It may be a removed zone's.</summary>
        public uint NextZoneId()
        {
            uint id;
            Do(Native.ls_world_next_zone_id(Id, out id));
            return id;
        }

        /// <summary>An id for a new door, above that of every door in the world. It may be a removed door's.</summary>
        public uint NextDoorId()
        {
            uint id;
            Do(Native.ls_world_next_door_id(Id, out id));
            return id;
        }
    }

    /// <summary>The map as the bodies of one profile meet it: with their terrain, doors and radius.</summary>
    public partial struct MapView
    {
        private readonly World world;
        private readonly uint profile;
        private readonly double radius;

        internal MapView(World world, uint profile, double radius)
        {
            this.world = world;
            this.profile = profile;
            this.radius = radius;
        }

        /// <summary>Whether a point is on ground that the bodies may use, and in no obstacle.</summary>
        public bool IsWalkable(Point point)
        {
            bool result;
            world.Do(Native.ls_map_is_walkable(world.Id, profile, point.X, point.Y, out result));
            return result;
        }

        /// <summary>The nearest point at which a body is clear of walls.</summary>
        public bool NearestWalkable(Point point, out Point nearest) =>
            world.Found(Native.ls_map_nearest_walkable(world.Id, profile, point.X, point.Y, radius, out nearest));

        /// <summary>The first thing on a line that the bodies cannot cross.</summary>
        public bool CastRay(Point from, Point to, out Hit hit) =>
            world.Found(Native.ls_map_cast_ray(world.Id, profile, from.X, from.Y, to.X, to.Y, out hit));

        /// <summary>The corners of the path to a goal, or to as near as a body gets.</summary>
        public int FindPath(Point from, Goal[] goal, Point[] buffer, out bool reachesGoal)
        {
            uint count;
            world.Do(Native.ls_map_find_path(world.Id, profile, from.X, from.Y, goal, Handle.Length(goal), radius,
                out reachesGoal, buffer, Handle.Length(buffer), out count));
            return (int)count;
        }

        /// <summary>Both ends of all that the bodies cannot cross.</summary>
        public Point[] Walls()
        {
            uint id = world.Id, own = profile;
            return world.All((Point[] buffer, uint capacity, out uint count) =>
                Native.ls_map_walls(id, own, buffer, capacity, out count));
        }
    }
}
