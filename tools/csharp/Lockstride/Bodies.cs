using System.Runtime.InteropServices;

namespace Lockstride
{
    /// <summary>It lies in memory as LsBodyFilter does.</summary>
    [StructLayout(LayoutKind.Sequential)]
    internal struct BodyFilter
    {
        public uint Layers, Except, Floor, Reserved;
    }

    /// <summary>An agent, and the one that is nearest to it.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct NearestPair
    {
        public uint Seeker, Nearest;
    }

    /// <summary>Where a ray or a swept disc first touches an agent. It lies in memory as LsBodyHit does.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct BodyHit
    {
        public Agent Agent;
        public Point Point, Normal;
        public double Distance;
    }

    /// <summary>
    /// The agents of a world by position, perhaps only some of them. Each query sees the world as it is then.
    /// Distances are between centres, except in a cast. Walls hide nobody. Of two agents at one distance, the lower
    /// id comes first. A method that fills a buffer returns the count, and none makes garbage.
    /// </summary>
    public struct Bodies
    {
        /// <summary>In place of layers: every agent, even one that is on no layer.</summary>
        public const uint AllLayers = uint.MaxValue;

        private readonly World world;
        // Not readonly, since the library takes it by reference.
        private BodyFilter filter;

        internal Bodies(World world, uint layers, uint except, uint floor)
        {
            this.world = world;
            filter = new BodyFilter { Layers = layers, Except = except, Floor = floor, Reserved = 0 };
        }

        // The default value of the struct has no world.
        private World World => Handle.Some(world);

        /// <summary>Only the agents on one of some layers, a bit each. This replaces earlier layers.</summary>
        public Bodies OnLayers(uint layers) => new Bodies(world, layers, filter.Except, filter.Floor);

        /// <summary>All but one agent, such as the one who asks. This replaces an earlier exception.</summary>
        public Bodies Except(uint agent) => new Bodies(world, filter.Layers, agent, filter.Floor);

        /// <summary>Only the agents on one floor or ramp. This replaces an earlier one.</summary>
        public Bodies OnFloor(uint floor) => new Bodies(world, filter.Layers, filter.Except, floor);

        /// <summary>The agent nearest a point, if one is within range.</summary>
        public bool TryGetNearest(Point point, out Agent agent, double range = double.PositiveInfinity) =>
            World.Found(Native.ls_bodies_nearest(World.Id, ref filter, point.X, point.Y, range, out agent));

        /// <summary>The ids of up to k agents within range of a point, the nearest first.</summary>
        public int KNearest(Point point, uint k, uint[] buffer, double range = double.PositiveInfinity)
        {
            uint count;
            World.Do(Native.ls_bodies_k_nearest(World.Id, ref filter, point.X, point.Y, k, range,
                buffer, Handle.Length(buffer), out count));
            return (int)count;
        }

        /// <summary>Pairs each agent on one of the layers of seekers with the nearest other within range.</summary>
        public int NearestToEach(uint seekers, NearestPair[] buffer, double range = double.PositiveInfinity)
        {
            uint count;
            World.Do(Native.ls_bodies_nearest_to_each(World.Id, ref filter, seekers, range,
                buffer, Handle.Length(buffer), out count));
            return (int)count;
        }

        /// <summary>The ids of those in a circle, rising.</summary>
        public int InCircle(Point centre, double radius, uint[] buffer)
        {
            uint count;
            World.Do(Native.ls_bodies_in_circle(World.Id, ref filter, centre.X, centre.Y, radius,
                buffer, Handle.Length(buffer), out count));
            return (int)count;
        }

        /// <summary>The ids of those in a box, rising.</summary>
        public int InBox(Point a, Point b, uint[] buffer)
        {
            uint count;
            World.Do(Native.ls_bodies_in_box(World.Id, ref filter, a.X, a.Y, b.X, b.Y,
                buffer, Handle.Length(buffer), out count));
            return (int)count;
        }

        /// <summary>The ids of those in a zone, rising.</summary>
        public int InZone(uint zone, uint[] buffer)
        {
            uint count;
            World.Do(Native.ls_bodies_in_zone(World.Id, ref filter, zone,
                buffer, Handle.Length(buffer), out count));
            return (int)count;
        }

        /// <summary>The first body on a line. One that holds the start is hit at once.</summary>
        public bool CastRay(Point from, Point to, out BodyHit hit) =>
            World.Found(Native.ls_bodies_cast_ray(World.Id, ref filter, from.X, from.Y, to.X, to.Y, out hit));

        /// <summary>The first body that a disc touches on its way along a line.</summary>
        public bool CastDisc(Point from, Point to, double radius, out BodyHit hit) =>
            World.Found(Native.ls_bodies_cast_disc(World.Id, ref filter, from.X, from.Y, to.X, to.Y, radius,
                out hit));
    }
}
