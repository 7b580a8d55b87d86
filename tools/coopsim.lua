-- Names the frames of a coopsim capture in Wireshark. docs/traces.md gives the layout.
--   wireshark -X lua_script:tools/coopsim.lua rounds.pcap

local ETHERTYPE = 0x88b5
local VERSION = 1
local FIXED_BYTES, LABEL_BYTES = 3, 10
local KINDS = { "Data", "RFC", "Piggyback", "Coded", "Forward" }

local coopsim = Proto("coopsim", "coopsim cooperative ARQ")
local fields = {
    version = ProtoField.uint8("coopsim.version", "Version"),
    kind = ProtoField.uint8("coopsim.kind", "Kind", base.DEC, KINDS),
    count = ProtoField.uint8("coopsim.count", "Packets"),
    source = ProtoField.uint16("coopsim.source", "Source node"),
    sequence = ProtoField.uint32("coopsim.sequence", "Sequence number"),
    length = ProtoField.uint32("coopsim.length", "Length"),
    payload = ProtoField.bytes("coopsim.payload", "Payload"),
}
coopsim.fields = fields

---@param buffer Tvb
---@param pinfo Pinfo
---@param root TreeItem
---@return integer bytes how many were dissected; 0 leaves the frame to others
function coopsim.dissector(buffer, pinfo, root)
    if buffer:len() < FIXED_BYTES or buffer(0, 1):uint() ~= VERSION then
        return 0
    end
    local kind, count = KINDS[buffer(1, 1):uint()], buffer(2, 1):uint()
    local payload_at = FIXED_BYTES + count * LABEL_BYTES
    if not kind or buffer:len() < payload_at then
        return 0
    end

    local tree, names = root:add(coopsim, buffer()), {}
    tree:add(fields.version, buffer(0, 1))
    tree:add(fields.kind, buffer(1, 1))
    tree:add(fields.count, buffer(2, 1))
    for at = FIXED_BYTES, payload_at - 1, LABEL_BYTES do
        local source, sequence = buffer(at, 2), buffer(at + 2, 4)
        local name = string.format("packet %d of node %d", sequence:uint(), source:uint())
        local packet = tree:add(buffer(at, LABEL_BYTES), name)
        packet:add(fields.source, source)
        packet:add(fields.sequence, sequence)
        packet:add(fields.length, buffer(at + 6, 4))
        names[#names + 1] = name
    end
    if buffer:len() > payload_at then
        tree:add(fields.payload, buffer(payload_at))
    end
    pinfo.cols.protocol = "coopsim"
    pinfo.cols.info = kind .. ": " .. table.concat(names, " XOR ")
    return buffer:len()
end

DissectorTable.get("ethertype"):add(ETHERTYPE, coopsim)
