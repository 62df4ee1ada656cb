using System.Runtime.InteropServices;

namespace Lockstride
{
    /// <summary>Where a place is in the level: the spot as seen from above, its height, and the floor or ramp.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct Location
    {
        public Point At;
        public double Height;
        public uint Floor;
        private uint isRamp;

        public bool IsRamp => isRamp != 0;
    }

    /// <summary>The ground between two edges, each on the border of its floor.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct Ramp
    {
        public Point FromA, FromB, ToA, ToB;
        public double SpeedUp, SpeedDown;
        public uint FromFloor, ToFloor;
        private uint reserved0, reserved1, reserved2, reserved3;

        /// <summary>A ramp that slows nobody.</summary>
        public Ramp(uint fromFloor, Point fromA, Point fromB, uint toFloor, Point toA, Point toB) : this()
        {
            FromFloor = fromFloor;
            FromA = fromA;
            FromB = fromB;
            ToFloor = toFloor;
            ToA = toA;
            ToB = toB;
            SpeedUp = SpeedDown = 1;
        }
    }

    /// <summary>
    /// The floors and ramps of a scenario or a world. Every position is a place: a Point that tells both the floor and
    /// the spot on it. On the ground it is simply the map's x and y.
    /// </summary>
    public struct Floors
    {
        /// <summary>The floor that is a scenario's own map.</summary>
        public const uint Ground = 0;

        private readonly Handle owner;

        internal Floors(Handle owner) { this.owner = owner; }

        // The default value of the struct has no owner.
        private Handle Owner => Handle.Some(owner);

        /// <summary>The id of the first floor or ramp with this name.</summary>
        public bool Find(string name, out uint floor) =>
            Owner.Found(Native.ls_floors_find(Owner.Id, Handle.Utf8(name), out floor));

        /// <summary>The name of a floor or a ramp. The ids have no gaps.</summary>
        public string Name(uint floor)
        {
            uint id = Owner.Id;
            return Owner.Text((byte[] buffer, uint capacity, out uint count) =>
                Native.ls_floors_name(id, floor, buffer, capacity, out count));
        }

        /// <summary>The place of a spot on a floor or a ramp. The spot may be up to 40 m off the map.</summary>
        public Point Place(uint floor, Point at)
        {
            Point place;
            Owner.Do(Native.ls_floors_place(Owner.Id, floor, at.X, at.Y, out place));
            return place;
        }

        /// <summary>The place of a point in space: on the floor there that is nearest to its height.</summary>
        public Point PlaceNear(Point at, double height)
        {
            Point place;
            Owner.Do(Native.ls_floors_place_near(Owner.Id, at.X, at.Y, height, out place));
            return place;
        }

        /// <summary>Where a place is.</summary>
        public Location Locate(Point place)
        {
            Location location;
            Owner.Do(Native.ls_floors_locate(Owner.Id, place.X, place.Y, out location));
            return location;
        }
    }

    // The floors of a scenario.
    public sealed partial class Scenario
    {
        /// <summary>What makes and reads places. Make them only once all floors and ramps are there.</summary>
        public Floors Floors => new Floors(this);

        /// <summary>Adds a level floor, after the ground, from another scenario's map. Ids start at 1.</summary>
        public void AddFloor(string name, double height, Scenario map) =>
            Some(map).Do(Native.ls_scenario_add_floor(Id, Utf8(name), height, map.Id));

        /// <summary>Adds a slope or a stair. Ramps get the ids after those of all floors.</summary>
        public void AddRamp(string name, Ramp ramp) => Do(Native.ls_scenario_add_ramp(Id, Utf8(name), ref ramp));

        /// <summary>
        /// Replaces the map and the floors with those of a navigation mesh that was baked for radius zero. It has three
        /// numbers for each vertex, and the corners of one polygon after another. With no sizes, those are triangles.
        /// Vertices are joined if they are within weld as seen from above, and within step in height.
        /// </summary>
        public void SetNavMesh(double[] xyz, uint[] corners, uint[] sizes = null, bool zIsUp = false,
            double? weld = null, double? step = null) =>
            Do(Native.ls_scenario_set_nav_mesh(Id, xyz, Length(xyz), corners, Length(corners), sizes,
                sizes == null ? 0 : Length(sizes), zIsUp, weld ?? -1, step ?? -1));
    }

    // Where the agents are in the level.
    public sealed partial class World
    {
        /// <summary>What makes and reads places.</summary>
        public Floors Floors => new Floors(this);

        /// <summary>Where an agent is. On a link, that is on the straight line between the ends.</summary>
        public bool TryGetLocation(uint agent, out Location location) =>
            Found(Native.ls_world_location(Id, agent, out location));

        /// <summary>As Positions, but x, y and height. Draw from these if there are floors or links.</summary>
        public int Locations(float[] buffer, double alpha = 1)
        {
            uint count;
            Do(Native.ls_world_locations(Id, alpha, buffer, Length(buffer), out count));
            return (int)count;
        }

        /// <summary>Every agent's x, y and height in 1/65,536 m, and then its floor.</summary>
        public int FixedLocations(int[] buffer)
        {
            uint count;
            Do(Native.ls_world_locations_fixed(Id, buffer, Length(buffer), out count));
            return (int)count;
        }
    }
}
