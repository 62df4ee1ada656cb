using System.Runtime.InteropServices;

namespace Lockstride
{
    /// <summary>A jump, a ladder, a lift or a teleporter. It lies in memory as LsLink does.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct Link
    {
        public Point From, To;

        /// <summary>In seconds.</summary>
        public double Time;

        /// <summary>What it costs a path, in metres. Zero for as far as one walks in its time.</summary>
        public double Cost;

        /// <summary>How many can be on it at once, and the layers that may use it. Zero sets no limit.</summary>
        public uint Capacity, Layers;
        private uint bothWays, shut, holds, reserved;

        public bool BothWays { get { return bothWays != 0; } set { bothWays = value ? 1u : 0u; } }

        /// <summary>Whether it starts shut.</summary>
        public bool Shut { get { return shut != 0; } set { shut = value ? 1u : 0u; } }

        /// <summary>Whether an agent stays on it until EndLink.</summary>
        public bool Holds { get { return holds != 0; } set { holds = value ? 1u : 0u; } }
    }

    /// <summary>An agent's progress on a link, from 0 to 1.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct LinkProgress
    {
        public Point From, To;
        public double Progress;
        public uint Link;
        private uint reserved;
    }

    public sealed partial class Scenario
    {
        /// <summary>Adds a link that is there from the start, and returns its id.</summary>
        public uint AddLink(string name, Link link)
        {
            uint id;
            Do(Native.ls_scenario_add_link(Id, Utf8(name), ref link, out id));
            return id;
        }
    }

    public sealed partial class Commands
    {
        /// <summary>Adds a link under an id that none has now.</summary>
        public void AddLink(uint id, string name, Link link) => Do(Native.ls_add_link(Id, id, Utf8(name), ref link));

        /// <summary>Takes a link away. Those who are on it finish.</summary>
        public void RemoveLink(uint link) => Do(Native.ls_remove_link(Id, link));

        /// <summary>Opens a link.</summary>
        public void OpenLink(uint link) => Do(Native.ls_open_link(Id, link));

        /// <summary>Shuts a link. Those who are on it finish.</summary>
        public void CloseLink(uint link) => Do(Native.ls_close_link(Id, link));

        /// <summary>Has those who are on a link land now, or as soon as there is a free place.</summary>
        public void EndLink(uint[] agents) => Do(Native.ls_end_link(Id, agents, Length(agents)));
    }

    public sealed partial class World
    {
        /// <summary>The id of the first link with this name, which a command may have added.</summary>
        public bool FindLink(string name, out uint link) => Found(Native.ls_world_find_link(Id, Utf8(name), out link));

        /// <summary>An id for a new link, above that of every link in the world. It may be a removed link's.</summary>
        public uint NextLinkId()
        {
            uint id;
            Do(Native.ls_world_next_link_id(Id, out id));
            return id;
        }

        /// <summary>How far an agent has got on its link, if it is on one.</summary>
        public bool TryGetLinkProgress(uint agent, out LinkProgress progress) =>
            Found(Native.ls_world_link_progress(Id, agent, out progress));
    }
}
